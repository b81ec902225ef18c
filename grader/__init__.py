"""Optigrade's grader. Its interface is the `optigrade` command; the modules here are private."""

__version__ = "0.1.0"
