"""
Which way does an edge point?
=============================

A curve tells cause from effect, and so do two causes of one effect. A lone straight line does not, until an experiment
acts on one of its ends.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from spacejam import infer
from spacejam.plots import plot_graph

rng = np.random.default_rng(0)
table = pd.DataFrame(rng.normal(size=(400, 7)), columns=["dose", "response", "rain", "sun", "growth", "A", "B"])
table["response"] += table["dose"] ** 2
table["growth"] += table["rain"] - table["sun"]
is_treated = np.arange(400) >= 300
table["A"] += 3 * is_treated
table["B"] += table["A"]

observed = infer(table[~is_treated], arrows=True)
everything = infer(table.assign(target=np.where(is_treated, "A", "")), arrows=True, intervened="target")
for title, network in ("Without the experiment", observed), ("With an experiment on A", everything):
    print(title, network.edges[["source", "target", "direction"]].round(2).to_string(index=False), sep="\n")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
plot_graph(observed, ax=left)
plot_graph(everything, ax=right)
plt.show()
