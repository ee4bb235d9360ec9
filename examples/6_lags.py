"""
Feedback across time
====================

Prey feed their predators a step later, and predators thin the prey two steps later. With ``lags``, each edge says how
many rows its effect takes to arrive.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from spacejam import infer
from spacejam.plots import plot_edge, plot_graph

X = np.random.default_rng(0).normal(size=(400, 4))
rain, grass, prey, predators = X.T
for t in range(2, len(X)):
    X[t] += 0.3 * X[t - 1]
    grass[t] += 1.5 * np.tanh(rain[t - 1])
    prey[t] += 0.5 * grass[t] - 0.5 * predators[t - 2]
    predators[t] += 0.5 * prey[t - 1]

network = infer(pd.DataFrame(X, columns=["rain", "grass", "prey", "predators"]), time=True, lags=2)
print(network.edges.round(2).to_string(index=False))

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 5), width_ratios=[3, 2], layout="constrained")
plot_graph(network, ax=left)
plot_edge(network, None, "grass", "rain", ax=right)
plt.show()
