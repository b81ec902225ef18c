"""What the makers of work in several variables share: lone tables, and sheets of ε-tables."""
