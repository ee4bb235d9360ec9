"""One HTML file that works offline, from a template. Users' text reaches it only inside JSON."""

import json
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any


def as_json(content: Any) -> str:
    """Write JSON that cannot end the script element that holds it."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False, default=str).replace("<", "\\u003c")


def filled_page(
    template: str, styles: Sequence[str], libraries: Sequence[str], modules: Sequence[str], data: Mapping[str, str]
) -> str:
    """Return the template with its parts, which are named from `report/`. `data` has JSON by the id of its element.

    Each of the `modules` must follow those that it imports.
    """

    def read(name: str) -> str:
        return files("spacejam").joinpath("report", *name.split("/")).read_text(encoding="utf-8")

    script = re.sub(r"^import [^;]*;|^export ", "", "".join(map(read, modules)), flags=re.MULTILINE)
    licensed = "".join(
        f"<script>/*\n{read(f'vendor/{name}.LICENSE')}*/\n{read(f'vendor/{name}.min.js')}</script>"
        for name in libraries
    )
    parts = {
        "style": f"<style>{''.join(map(read, styles))}</style>",
        "data": "".join(f'<script id="{name}" type="application/json">{text}</script>' for name, text in data.items()),
        "scripts": f'{licensed}<script type="module">{script}</script>',
    }
    return re.sub(r"<!-- (\w+) -->", lambda match: parts[match[1]], read(template))
