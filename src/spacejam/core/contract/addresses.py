"""Load a user's function from its address."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from spacejam.core.errors import InputError, unknown

_FOLDERS: list[str] = []  # of users' code, which we put at the end of sys.path
_CHECKED: set[str] = set()  # the modules that are known to come from elsewhere


def load_object(address: str) -> Any:
    """Return the callable at "file.py:name", "package.module:name" or "package.module.name".

    A user's file and its helpers run anew each time, so nothing that an earlier call left in them is seen.
    """
    home, _, name = address.rpartition(":" if ":" in address else ".")
    _forget_users_modules()
    try:
        module = _import_file(Path(home)) if ":" in address and home.endswith(".py") else import_module(home)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{address} has a missing import: {error}") from error
    except (Exception, SystemExit) as error:
        raise InputError(f"{home} cannot be loaded: {type(error).__name__}: {error}") from error
    if not callable(getattr(module, name, None)):
        public = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        raise unknown(f"name in {home}:", name, public)
    return getattr(module, name)


def search_last(folder: str) -> None:
    """Let modules be imported from a folder: after the installed ones, so that it shadows none, and before those of
    any folder that was added earlier."""
    _FOLDERS[:] = [folder, *(other for other in _FOLDERS if other != folder)]
    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) not in _FOLDERS] + _FOLDERS


def _forget_users_modules() -> None:
    for name in sys.modules.keys() - _CHECKED if _FOLDERS else ():
        file = getattr(sys.modules[name], "__dict__", {}).get("__file__") or ""
        homes = [os.path.join(folder, name.partition(".")[0]) for folder in _FOLDERS]
        is_found_there = any(file == f"{home}.py" or file.startswith(home + os.sep) for home in homes)
        is_namespace = not file and any(map(os.path.isdir, homes)) and hasattr(sys.modules[name], "__path__")
        if name.partition(".")[0] != "spacejam" and (is_namespace or (is_found_there and file.endswith(".py"))):
            del sys.modules[name]
        else:
            _CHECKED.add(name)


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    path = path.resolve()
    if str(path.parent) in _FOLDERS or str(path.parent) not in map(os.path.abspath, sys.path):
        search_last(str(path.parent))  # as with a script, the modules beside the file can be imported
    spec = spec_from_file_location(_module_name(path), path)
    assert spec
    module = sys.modules[spec.name] = module_from_spec(spec)
    # From the source itself: cached bytecode would miss an edit made within a second of the last.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def _module_name(path: Path) -> str:
    """Return a name by which other processes, such as joblib's, can import the file.

    That is its own, unless another module has it. The alias is one that a study's processes know how to find.
    """
    spec = find_spec(path.stem) if path.stem.isidentifier() and path.stem not in sys.modules else None
    return path.stem if spec and spec.origin == str(path) else f"spacejam_user_{os.fsencode(path).hex()}"
