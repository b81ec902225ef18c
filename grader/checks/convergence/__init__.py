"""Check an iterations-per-ε table by running its method again from the student's choices."""
