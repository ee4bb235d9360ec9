"""
Unrelated series that look related
==================================

Ten independent random walks have no edge. If their rows are taken to be independent, many pairs seem sure. That is
what ``as_is=True`` gives, on the left. By default ``infer`` notices the series, and allows for them.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from spacejam import infer
from spacejam.plots import plot_graph

steps = np.random.default_rng(0).normal(size=(300, 10))
walks = pd.DataFrame(steps.cumsum(axis=0), columns=list("ABCDEFGHIJ"))
with warnings.catch_warnings(action="ignore"):  # the same message is printed below
    naive, cured = infer(walks, as_is=True), infer(walks)
print(cured.notes[0])

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
plot_graph(naive, ax=left)
plot_graph(cured, ax=right)
plt.show()
