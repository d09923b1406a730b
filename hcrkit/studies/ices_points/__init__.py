"""ICES's procedure for reference points. docs/reference-points.md gives the method."""
