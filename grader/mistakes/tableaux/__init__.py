"""Mistakes in the tables of the exact methods."""
