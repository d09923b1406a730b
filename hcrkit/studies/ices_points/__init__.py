"""ICES's procedure for reference points. docs/ices-procedure.md gives the method."""
