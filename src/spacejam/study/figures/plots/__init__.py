"""The study's kinds of plot. Each takes tables, and returns a Figure."""
