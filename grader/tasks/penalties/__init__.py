"""Minimise under constraints by penalty methods and by fmincon."""
