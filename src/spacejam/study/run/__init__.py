"""Draw the data sets, and fit each method to them in a process of its own."""
