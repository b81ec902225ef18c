"""Integer programming, in exact fractions."""
