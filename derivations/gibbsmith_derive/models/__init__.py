"""The built-in models. ``gibbsmith regenerate`` finds every ``Model`` in these files."""
