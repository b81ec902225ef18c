"""Random searches. The same seed gives the same run."""
