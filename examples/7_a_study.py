"""
A study from Python
===================

``run_study`` runs the workflow on a config, and returns its tables. This one asks how the ranking of three methods
changes with the number of rows.
"""

from contextlib import redirect_stderr
from io import StringIO
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt

from spacejam.study import run_study

STYLES = {
    "spacejam": {"label": "SpaCE JAM", "color": "#0072B2", "marker": "o"},
    "glasso": {"label": "Graphical lasso", "color": "#E69F00", "marker": "s"},
    "correlation": {"label": "Correlation", "color": "#555555", "marker": "^"},
}
scenario = {"graph": {"family": "random_dag", "nodes": 20}, "samples": [30, 100, 300], "methods": list(STYLES)}
with TemporaryDirectory() as folder, redirect_stderr(StringIO()):  # the progress is not shown here
    summary = run_study(folder, {"replicates": 10, "scenarios": {"cubic": scenario}}, cores=2).summary

figure, ax = plt.subplots(figsize=(6, 4), layout="constrained")
for method, rows in summary.groupby("method", sort=False):
    ax.plot(rows["samples"], rows["average_precision"], **STYLES[method])
    limits = rows["average_precision_low"], rows["average_precision_high"]
    ax.fill_between(rows["samples"], *limits, color=STYLES[method]["color"], alpha=0.15, linewidth=0)
ax.set(xlabel="Rows", ylabel="Average precision, with 95% interval")
ax.legend()
plt.show()
