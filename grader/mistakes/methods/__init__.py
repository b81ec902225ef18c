"""The faulty methods and problems, which every kind of work is held against."""
