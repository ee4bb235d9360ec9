"""Compile a kernel once and keep it on disk, even where the package and the home are read-only."""

import os
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

from spacejam.core.types import Options

# Sums may be reordered so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS: Options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}
# Numba runs differently optimised copies of a kernel just after compiling it and when it comes from the cache. A
# sampler turns the least change in rounding into another draw, so its arithmetic must not be reordered.
_IN_ORDER: Options = _OPTIONS | {"fastmath": {"contract", "nsz"}}


def _speed_ups(**options: Any) -> Options:
    """Return those of Numba's undocumented options that it still has. A kernel gives the same results without them."""
    try:
        from numba.core.registry import cpu_target

        return {name: value for name, value in options.items() if hasattr(cpu_target.options, name)}
    except (ImportError, AttributeError):
        return {}


def _part_compiler() -> Options:
    """Return the option that compiles a part quickly, or none if Numba has moved what that needs."""
    try:
        from spacejam.solvers.parts import PartCompiler
    except ImportError:
        return {}
    return {"pipeline_class": PartCompiler}


def _part_options() -> Options:
    """Return the options for a part of a lean kernel."""
    options = _speed_ups(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return _IN_ORDER | options | (_part_compiler() if "no_cpython_wrapper" in options else {})


PART_OPTIONS: Any = _part_options() | {"forceinline": True}


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    try:
        return numba.njit(cache=True, **_OPTIONS | options)(function)
    except RuntimeError:  # Numba found nowhere to write
        folder = _private_folder()
    if folder is not None:
        setattr(numba.config, "CACHE_DIR", str(folder))  # noqa: B010
    return numba.njit(cache=folder is not None, **_OPTIONS | options)(function)


def ordered_kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a kernel whose arithmetic keeps its order."""
    return kernel(function, **_IN_ORDER | options)


def lean_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an ordered kernel that allocates no array and takes no Generator, and so need count no references."""
    return ordered_kernel(function, **_speed_ups(_nrt=False))


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a helper into its callers. Keep it in their file, or see `watching`."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)


def lean_helper(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a part of a lean kernel. Python cannot call it, which saves much of the time to compile it."""
    return numba.njit(**_part_options() | options)(function)


def lean_inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a part of a lean kernel into its callers."""
    return lean_helper(function, forceinline=True)


def portable_inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let Python call a function as it stands, and compile it into any kernel that calls it."""
    return register_jitable(**PART_OPTIONS)(function)


def watching(*helpers: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Put this under a kernel's decorator, to compile it again when a file that defines one of these changes.

    The cache watches only the kernel's own file. It goes by the kernel's name, so that gets their checksum.
    """

    def renamed(function: Callable[..., Any]) -> Callable[..., Any]:
        sources = (Path(str(sys.modules[helper.__module__].__file__)).read_bytes() for helper in helpers)
        function.__qualname__ += f"_{zlib.crc32(b''.join(sources)):08x}"
        return function

    return renamed


def _private_folder() -> Path | None:
    """Return a temporary folder that nobody else can write to, since the cache holds code that we run."""
    try:
        folder = Path(tempfile.gettempdir()) / f"spacejam-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):  # Windows has no getuid
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None
