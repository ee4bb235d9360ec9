"""Sphinx's settings. `build.py` gathers the pages, and passes this folder to it."""

import sys
from pathlib import Path

from spacejam import __version__

sys.path.append(str(Path(__file__).parent))

project = "spacejam"
release = __version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
    "equations",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "literal"  # so that `X` in a docstring is code, as it is in Markdown
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": str(Path(__file__).parents[2] / "examples"),
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "show_signature": False,
    "capture_repr": (),
    "image_srcset": ["2x"],
}

html_theme = "furo"
html_title = f"spacejam {release}"
html_show_copyright = False
html_show_search_summary = False  # a browser lets no page opened from a folder fetch another
html_math_renderer = "svg"
html_static_path = ["static"]
html_css_files = ["site.css"]
