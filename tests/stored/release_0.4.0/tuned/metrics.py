def hub_recall(truth, chosen):
    """The share of the best connected variable's edges that are chosen."""
    hub = truth.sum(axis=0).argmax()
    return chosen[hub, truth[hub]].mean()
