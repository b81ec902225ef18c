"""Mistakes in a table of iterates in several variables."""
