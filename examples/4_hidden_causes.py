"""
A hidden cause
==============

An unmeasured batch effect acts on 24 variables, of which only four pairs are linked. ``hidden="auto"`` finds that there
is one such cause, allows for it, and estimates how strongly it acts on each variable. Where two variables are
linked, the effect's loading is what is left once its cause is known, so it differs from the one that was added here.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np

from spacejam import infer

rng = np.random.default_rng(0)
X = rng.normal(size=(300, 24))
X[:, 1:8:2] += X[:, 0:8:2]
loadings = rng.uniform(0.3, 1.5, 24)
X += np.outer(rng.normal(size=300), loadings)

with warnings.catch_warnings(action="ignore"):
    print("By default:", infer(X).summary())
network = infer(X, hidden="auto")
print('With hidden="auto":', network.summary())

figure, ax = plt.subplots(figsize=(5, 4.5), layout="constrained")
ax.axline((0, 0), slope=1, color="grey", linewidth=1)
true = loadings / X.std(axis=0)
estimated = network.factors.iloc[:, 0].abs().to_numpy()
ax.scatter(true[8:], estimated[8:], color="#0072B2", label="Variables with no edge")
ax.scatter(true[:8], estimated[:8], color="#E69F00", marker="s", label="Linked variables")
ax.legend()
ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="Added loading, in standard deviations", ylabel="Estimated loading")
plt.show()
