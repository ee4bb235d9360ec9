"""Build the manual into site/, with warnings as errors.

The pages are plain Markdown, with links that work in the repository. They are copied to a scratch folder, where they
get the table of contents and the two references that are made from the code.
"""

import inspect
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from public import MODULES, own_methods, public_objects
from sphinx.cmd.build import build_main

from spacejam.cli import app

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SCRATCH = ROOT / "build/docs"
SITE = ROOT / "site"

CONTENTS = {
    "Start": "docs/tutorial-study docs/tutorial gallery/index docs/glossary",
    "Compare methods": "docs/paper docs/studies docs/adding-methods docs/simulation docs/tuning "
    "docs/real-data docs/publishing docs/snakemake",
    "Your own data": "docs/infer docs/tables docs/cures docs/assumptions docs/directions docs/fitting",
    "Reference": "docs/measurements docs/methods docs/model docs/config docs/outputs docs/api docs/commands",
    "The project": "CHANGELOG CONTRIBUTING src/spacejam/datasets/README",
}
# Files other than pages that the pages link to.
LINKED = [
    *(f"src/spacejam/report/vendor/{name}.LICENSE" for name in ("cytoscape", "d3", "plot")),
    "LICENSE",
    "CITATION.cff",
    "workflow/template/methods/huge.R",
]


def fenced(kind: str, text: str) -> str:
    return f"\n```{kind}\n{text.rstrip()}\n```\n"


def contents() -> str:
    """Return the sidebar's lists of pages."""
    return "".join(
        fenced("{toctree}", "\n".join([":hidden:", f":caption: {caption}", *pages.split()]))
        for caption, pages in CONTENTS.items()
    )


def python_reference() -> str:
    """Return a section for each public module, with its docstrings."""
    text = ""
    for module in MODULES:
        text += f"\n## `{module}`\n\n{inspect.getdoc(import_module(module)).splitlines()[0]}\n"
        for name, value in public_objects(module).items():
            directive = f".. autofunction:: {name}"
            if inspect.isclass(value):
                directive = f".. autoclass:: {name}"
                if members := own_methods(value):
                    directive += f"\n   :members: {', '.join(members)}"
            text += fenced("{eval-rst}", directive)
    return text


def command_reference() -> str:
    """Return a section for each command, with its `--help`."""
    text = ""
    for command in app.registered_commands:
        name = command.callback.__name__
        shown = subprocess.check_output([sys.executable, "-m", "spacejam", name, "--help"], text=True)
        text += f"\n## `spacejam {name}`\n" + fenced("text", shown.replace("python -m spacejam", "spacejam"))
    return text


def gather() -> None:
    shutil.rmtree(SCRATCH, ignore_errors=True)
    shutil.copytree(ROOT / "docs", SCRATCH / "docs", ignore=shutil.ignore_patterns("site"))
    for name in [*LINKED, *(f"{page}.md" for page in CONTENTS["The project"].split())]:
        (SCRATCH / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, SCRATCH / name)
    readme = (ROOT / "README.md").read_text().replace("](examples)", "](gallery/index.rst)")
    (SCRATCH / "index.md").write_text(readme + contents())
    for page, text in ("api", python_reference()), ("commands", command_reference()):
        with (SCRATCH / f"docs/{page}.md").open("a") as file:
            file.write(text)


if __name__ == "__main__":
    gather()
    shutil.rmtree(SITE, ignore_errors=True)
    options = ["--fail-on-warning", "--quiet", "--conf-dir", HERE, "--doctree-dir", SCRATCH / ".doctrees"]
    sys.exit(build_main([str(word) for word in [*options, SCRATCH, SITE]]))
