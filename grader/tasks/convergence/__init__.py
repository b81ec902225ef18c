"""Bracket every extremum, then tabulate how many iterations each method needs for each ε."""
