"""Findings -> points, for one submission and for a class."""
