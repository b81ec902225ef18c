"""Linear programming, in exact fractions."""
