"""Ways to compare a student's work with what follows from their own choices."""
