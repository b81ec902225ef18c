"""Methods for a function of one variable."""
