"""Results and exhibits -> figures, HTML, PDF and the terminal."""
