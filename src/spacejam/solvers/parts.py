"""Compile the parts of a kernel without optimising each one by itself.

Numba optimises every function, and makes machine code of it, together with all that it calls. A part that lies five
calls deep is so compiled six times, though only the last copy ever runs. This compiler leaves both steps to the kernel.
It overrides private methods of Numba's, so `jit.py` does without it if they are gone.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

OVERRIDDEN = ("_optimize_final_module", "_finalize_final_module", "_ensure_finalized", "codegen")


class _PartLibrary(JITCodeLibrary):
    """Code that is only ever linked into its callers."""

    def _optimize_final_module(self) -> None:
        """Leave optimising to the kernel."""

    def _finalize_final_module(self) -> None:
        """Make no machine code."""
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """The code generator, which has no machine code in which to record a finished part's environment."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class PartCompiler(Compiler):
    """Numba's usual pipeline, which writes to a `_PartLibrary`."""

    def define_pipelines(self) -> Any:
        if self.state.library is None and all(hasattr(JITCodeLibrary, name) for name in OVERRIDDEN):
            self.state.library = _PartLibrary(self.state.targetctx.codegen(), "part")
        return super().define_pipelines()
