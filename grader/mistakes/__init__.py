"""Known wrong methods. A mistake is named only when it reproduces the student's numbers."""
