"""Figures, described as data and drawn with matplotlib."""
