"""A folder or archive, and a roster -> submissions."""
