"""
A graph with probabilities
==========================

Sachs et al. (2005) measured 11 proteins in single cells. ``infer`` gives every pair a probability of being linked, and
keeps the data behind each edge, so that its curve can be drawn.
"""

import matplotlib.pyplot as plt

from spacejam import infer
from spacejam.datasets import load_sachs
from spacejam.plots import plot_edge, plot_graph

network = infer(load_sachs())
print(network.summary())
print(network.edges.round(2).to_string(index=False))

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 5), width_ratios=[3, 2], layout="constrained")
plot_graph(network, ax=left)
plot_edge(network, None, "P38", "Jnk", ax=right)
plt.show()
