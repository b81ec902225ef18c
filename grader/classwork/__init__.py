"""What grading a whole class keeps in its folder: outputs, manual marks, and what need not be redone."""
