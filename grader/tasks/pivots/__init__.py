"""Tasks that are solved by simplex pivots."""
