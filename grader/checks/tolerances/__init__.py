"""Iterations-per-ε tables of methods in several variables."""
