"""The keys of a study's parameter file. docs/keys.md describes each."""
