"""What runs in the student's process. It is copied there, and imports nothing of Optigrade."""
