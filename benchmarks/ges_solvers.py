"""Whether GES gives the same equivalence classes from andrey-core as from causal-learn, and how much faster."""

import time

import numpy as np
from timing import say

from spacejam.methods.peers.ges import fit
from spacejam.simulate import draw_graph, sample_dag

SOLVERS = ("causal-learn", "andrey-core")
PENALTIES = np.array([2.0, 1.0])


def main() -> None:
    for n, d in (300, 12), (15, 20):
        seconds = np.zeros(2)
        is_same = []
        for seed, equations in enumerate(["linear", "cubic", "strong_linear", "neural", "binary"] * 2):
            rng = np.random.default_rng(seed)
            X = sample_dag(draw_graph("random_dag", d, rng, edges=3 * d // 2), d, n, rng, equations)
            paths = []
            for place, solver in enumerate(SOLVERS):
                began = time.process_time()
                paths.append(list(fit(X, PENALTIES, solver=solver, arrows=True)))
                seconds[place] += (time.process_time() - began) * (seed > 0)  # the first has the imports
            is_same += map(np.array_equal, *paths)
        result = f"the same in {sum(is_same)} of {len(is_same)} fits; {seconds[0] / seconds[1]:.0f} times as fast"
        say(f"GES from andrey-core, n = {n}, d = {d}", result)
