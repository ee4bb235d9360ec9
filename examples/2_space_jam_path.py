"""
SpaCE JAM along its path
========================

SpaCE JAM and the graphical lasso each give a graph for every penalty. On the paper's cubic equations, the additive
model finds more true edges for the same number of false ones. This is one data set; the study averages a hundred.
"""

import matplotlib.pyplot as plt
import numpy as np

from spacejam import fit_path
from spacejam.simulate import draw_graph, moralize, sample_dag

rng = np.random.default_rng(0)
dag = draw_graph("random_dag", 100, rng, edges=80)
X = sample_dag(dag, 100, 50, rng)
truth = set(map(tuple, moralize(dag)))

figure, ax = plt.subplots(figsize=(6, 4), layout="constrained")
for method, label, color, line in (
    ("spacejam", "SpaCE JAM", "#0072B2", "-"),
    ("glasso", "Graphical lasso", "#E69F00", "--"),
):
    path = fit_path(X, method, alphas=np.geomspace(1.4, 0.3, 80))
    true = np.array([len(truth & set(map(tuple, path.edges(i)))) for i in range(len(path))])
    ax.plot(path.n_edges - true, true, line, color=color, label=label)
ax.set(xlim=(0, 100), xlabel="False edges", ylabel=f"True edges, of {len(truth)}")
ax.legend()
plt.show()
