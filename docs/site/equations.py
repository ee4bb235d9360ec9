"""Typeset equations as SVG while the site is built, so that a reader needs no script, font or network."""

import re
from html import escape
from typing import Any

import ziamath
from docutils import nodes

SIZE = 17  # pixels, which matches the theme's text


def _svg(latex: str, is_inline: bool) -> str:
    """Return an equation's picture, which sits on the line of text and takes its colour."""
    ziamath.config.svg2 = False  # symbols shared by their IDs would clash between the equations of a page
    ziamath.config.precision = 3
    picture = ziamath.Latex(" ".join(latex.split()), size=SIZE, inline=is_inline).svg()
    _, top, _, height = map(float, re.findall(r'viewBox="([^"]*)"', picture)[0].split())
    attributes = f'role="img" aria-label="{escape(latex)}" style="vertical-align: {-top - height:.1f}px"'
    return picture.replace("<svg ", f"<svg {attributes} ", 1).replace('"black"', '"currentColor"')


def _inline(writer: Any, node: nodes.math) -> None:
    writer.body.append(f'<span class="math">{_svg(node.astext(), True)}</span>')
    raise nodes.SkipNode


def _block(writer: Any, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="math">{_svg(node.astext(), False)}</div>')
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.add_html_math_renderer("svg", (_inline, None), (_block, None))
