"""What the checks of iterates, tableaux and calculations share."""
