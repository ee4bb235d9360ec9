import numpy as np


def fit(X, alphas, power=1):
    size = np.abs(np.corrcoef(X, rowvar=False)) ** power
    return [size > alpha for alpha in alphas]
