"""Mistakes in the ε-tables of one variable."""
