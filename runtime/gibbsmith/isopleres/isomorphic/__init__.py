"""The isomorphic model, which follows a binary system's whole critical locus."""
