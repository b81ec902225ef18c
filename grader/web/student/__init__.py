"""The site on which students check their work."""
