"""Grade one submission: a pure function of the assignment, the variant and the files."""
