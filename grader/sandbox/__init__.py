"""Call a student's function in a confined process, and get plain data back."""
