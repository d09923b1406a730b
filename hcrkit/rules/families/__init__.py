"""The published rules. The catalogue finds every rule in every file here."""
