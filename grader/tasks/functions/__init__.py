"""Functions that students write, judged by calling them."""
