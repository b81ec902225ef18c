"""Results -> files for other programs."""
