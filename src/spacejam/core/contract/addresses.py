"""Load a user's function from its address."""

import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from spacejam.core.errors import InputError, unknown


def load_object(address: str) -> Any:
    """The callable at "file.py:name", "package.module:name" or "package.module.name"."""
    home, _, name = address.rpartition(":" if ":" in address else ".")
    try:
        module = _import_file(Path(home)) if ":" in address and home.endswith(".py") else import_module(home)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{address} has a missing import: {error}") from error
    except Exception as error:
        raise InputError(f"{home} cannot be loaded: {type(error).__name__}: {error}") from error
    if not callable(getattr(module, name, None)):
        public = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        raise unknown(f"name in {home}:", name, public)
    return getattr(module, name)


def _import_file(path: Path) -> ModuleType:
    spec = spec_from_file_location(f"spacejam_user_{path.stem}", path)
    if not path.is_file() or spec is None:
        raise InputError(f"there is no file {path}")
    # As with a script, modules beside the file can be imported. Last, so that they shadow nothing.
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    module = sys.modules[spec.name] = module_from_spec(spec)
    # From the source itself: cached bytecode would miss an edit made within a second of the last.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
