"""Check an iteration table row by row, each against the one before."""
