"""Problems solved on paper, with the working shown."""
