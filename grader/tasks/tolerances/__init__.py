"""What the tasks with ε-tables in several variables share."""
