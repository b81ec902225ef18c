"""What a student's function must return, and where it must evaluate the objective."""
