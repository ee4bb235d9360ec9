"""Fail unless every public docstring has a summary, its parameters and what it returns."""

import dataclasses
import inspect
import sys

from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate
from public import MODULES, own_methods, public_objects

# numpydoc's codes: a missing docstring, summary, parameter, type, description or return value, or one too many.
CHECKS = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR03", "PR07", "RT01", "RT03"}
NEED_EXAMPLES = {
    "infer",
    "SpaceJam",
    "SpaceJamDAG",
    "fit_path",
    "select_graph",
    "graph_of_size",
    "run_study",
    "read_table",
}


def faults_of(name: str, value: object) -> list[str]:
    """List what one docstring lacks."""
    sections = NumpyDocString(inspect.getdoc(value) or "")
    checks = CHECKS | ({"EX01"} if name.rpartition(".")[2] in NEED_EXAMPLES else set())
    faults = []
    if dataclasses.is_dataclass(value) and not sections["Parameters"]:  # a result lists its fields as attributes
        checks -= {"PR01"}
        listed = [entry.name for entry in sections["Attributes"]]
        faults = [
            f"the attribute {field.name} is missing" for field in dataclasses.fields(value) if field.name not in listed
        ]
    return faults + [message for code, message in validate(name)["errors"] if code in checks]


def main() -> None:
    objects = {name: value for module in MODULES for name, value in public_objects(module).items()}
    for name, cls in [(name, value) for name, value in objects.items() if inspect.isclass(value)]:
        objects |= {f"{name}.{member}": getattr(cls, member) for member in own_methods(cls)}
    faults = [f"{name}: {fault}" for name, value in objects.items() for fault in faults_of(name, value)]
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(objects)} public docstrings are complete")


if __name__ == "__main__":
    main()
