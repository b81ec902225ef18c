"""Searches that use only values of f."""
