"""The site on which the instructor marks what awaits review."""
