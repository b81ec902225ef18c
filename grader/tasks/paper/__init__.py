"""A paper of short problems, mostly worked by hand."""
