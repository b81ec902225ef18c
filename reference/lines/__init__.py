"""How far to move along a direction."""
