"""The matrices of an AnnData, in a file or in memory: X, raw, and the named layers."""

from spacejam.core.errors import InputError, listing, unknown


def choose_layer(layer: str | None, layers: list[str], flag: str) -> str:
    """Return the name of the matrix to read. `flag` is how the user chooses one."""
    if layer is None and "X" not in layers:
        hint = f"; choose one of {listing(layers)} with {flag}" if layers else ""
        raise InputError(f"the AnnData has no matrix X{hint}")
    if layer is not None and layer not in layers:
        raise unknown("layer", layer, layers)
    return layer or "X"


def layer_note(layer: str, layers: list[str], flag: str) -> list[str]:
    """Point out the other matrices, since X is often logged or scaled while the counts lie beside it."""
    others = [repr(name) for name in layers if name != "X"]
    if layer != "X" or not others:
        return []
    return [f"read the matrix X, which is often logged or scaled; {flag} chooses one of {listing(others)} instead"]
