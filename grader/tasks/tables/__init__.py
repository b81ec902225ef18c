"""The table of any deterministic method beyond those for one variable."""
