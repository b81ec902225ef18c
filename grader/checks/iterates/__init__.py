"""Tables of points from the methods for several variables."""
