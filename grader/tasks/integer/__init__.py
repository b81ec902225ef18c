"""Tasks in two integer variables: branching and cuts."""
