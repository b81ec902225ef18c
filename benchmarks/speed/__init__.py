"""How fast Optigrade is, beside two other graders: `make bench`."""
