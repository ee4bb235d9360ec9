"""For peers that are R packages."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.commands import command_method
from spacejam.core.contract.path import Estimate

_BEFORE = """files <- commandArgs(trailingOnly = TRUE)
x <- as.matrix(read.csv(files[1]))
alphas <- read.csv(files[2])$alpha
set.seed({seed})"""
_AFTER = """for (i in seq_along(graphs)) {
  weights <- as.matrix(graphs[[i]])
  ends <- which(weights != 0, arr.ind = TRUE)
  edges <- data.frame(source = colnames(x)[ends[, 1]], target = colnames(x)[ends[, 2]], weight = 1 * weights[ends])
  write.csv(edges, file.path(files[3], paste0(i, ".csv")), row.names = FALSE)
}"""


def run_r(code: str, X: np.ndarray, alphas: np.ndarray, rng: np.random.Generator, **fields: Any) -> Iterator[Estimate]:
    """`code` reads `x` and `alphas`, and makes `graphs`, a list of matrices. Each {field} in it is filled in."""
    lines = [word for line in "\n".join([_BEFORE, code.strip(), _AFTER]).splitlines() for word in ("-e", line)]
    return command_method(["Rscript", *lines, "{data}", "{alphas}", "{output}"], False).call(X, alphas, fields, rng)
