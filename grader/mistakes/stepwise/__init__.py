"""Mistakes in an iteration table of one variable."""
