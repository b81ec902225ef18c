"""File -> grids of cells -> answers, and back."""
