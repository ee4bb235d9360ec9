"""What the default of 50 trees costs the cell-signalling analysis, beside the authors' 500."""

from joblib import Parallel, delayed
from scipy import stats
from timing import say

from spacejam.datasets import PROTEINS, sachs_conditions
from spacejam.fitting.by_size import estimates_of_size
from spacejam.methods import find_method
from spacejam.study.paper.signalling import REFERENCE


def counts(X, trees):
    (found,) = estimates_of_size(find_method("random_forest"), X, [16], {"trees": trees, "subsamples": 100}, 0)
    return sum(frozenset((PROTEINS[j], PROTEINS[k])) in REFERENCE for j, k in found.edges), len(found.edges)


def main() -> None:
    correct = {}
    for trees in (50, 500):
        found = Parallel(2)(delayed(counts)(table.to_numpy(), trees) for table in sachs_conditions().values())
        correct[trees], sizes = zip(*found, strict=True)
        say(
            f"{trees} trees, mean of 9 conditions",
            f"{stats.tmean(correct[trees]):.2f} correct of {stats.tmean(sizes):.1f}",
        )
    low, high = stats.ttest_rel(correct[500], correct[50]).confidence_interval()
    say("Correct edges gained by 500 trees, paired 95% interval", f"{low:.2f} to {high:.2f}")
