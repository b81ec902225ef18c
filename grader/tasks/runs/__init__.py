"""A run of any method as tables, pictures and a sentence."""
