"""Methods for nonlinear problems with constraints."""
