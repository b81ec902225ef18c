"""What submissions share that chance hardly explains. It is shown to the instructor, and costs nothing."""
