"""From a table to a network, with a probability for every edge."""
