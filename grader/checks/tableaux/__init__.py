"""Tableaux, vertices and nodes from the exact methods."""
