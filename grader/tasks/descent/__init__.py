"""Minimise a function of several variables by five methods from two starts."""
