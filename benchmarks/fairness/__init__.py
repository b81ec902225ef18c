"""How fair the marks are, on generated submissions: `python -m benchmarks.fairness --help`."""
