"""Mistakes in the ε-tables of several variables."""
