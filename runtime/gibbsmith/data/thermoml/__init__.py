"""NIST ThermoML, as XML and as JSON."""
