"""Load assignments and give out their variants."""
