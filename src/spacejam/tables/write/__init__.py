"""Graphs and networks as files."""
