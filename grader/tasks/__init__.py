"""One module for each kind of task: its form, its solution and its checks."""
