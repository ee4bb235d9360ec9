import networkx as nx
import numpy as np


def draw(samples, rng, slope=1.0):
    X = rng.normal(size=(samples, 4))
    X[:, 2] += slope * (X[:, 0] + np.tanh(X[:, 1]))
    return X, nx.DiGraph([(0, 2), (1, 2)])
