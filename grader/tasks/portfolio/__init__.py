"""Three models of a portfolio: by income, by income within limits, and by risk."""
