"""Drawings of plain data. The exhibits choose what to draw from a study, and add the captions."""
