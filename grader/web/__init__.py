"""Thin pages over the grading code: the self-check of students, and the review of the instructor."""
