"""Methods that follow the gradient, or a direction made from it."""
