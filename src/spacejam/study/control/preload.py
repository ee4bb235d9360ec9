"""What the fork server imports once, so that no job has to. It takes far longer than most jobs do.

Whatever is loaded here counts in every job's receipt. So no method is, nor our own code for scores and figures.
"""

import gc

GARBAGE_EVERY = 50_000  # new objects; at Python's 700, much of a short job goes on looking through its imports


def _load() -> None:
    gc.set_threshold(GARBAGE_EVERY)
    import numba
    import pandas  # noqa: F401
    import scipy.stats  # noqa: F401

    from spacejam.study.control import job
    from spacejam.study.run import batches, grids  # noqa: F401

    numba.njit(lambda x: x)(0)  # Numba sets itself up on first use
    job.note_loaded()
    import matplotlib.backends.backend_agg
    import matplotlib.backends.backend_pdf
    import matplotlib.figure
    import matplotlib.style  # noqa: F401

    job.note_loaded("spacejam.plots")
    gc.freeze()  # or each fork would copy all the pages that the collector looks at


_load()
