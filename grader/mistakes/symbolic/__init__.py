"""Mistakes in work that is done in symbols."""
