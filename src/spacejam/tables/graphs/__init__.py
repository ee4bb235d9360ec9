"""Graphs as people save them: lists of edges, matrices, and the languages of graph programs. `read.py` leads."""
