"""Ways to compute a derivative."""
