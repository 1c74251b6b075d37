"""Sphinx settings. `pipeline.book` lays out the sources."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

project = "consec"
author = "The consec developers"
copyright = "2026, the consec developers"
release = installed_version("consec")

sys.path.insert(0, str(Path(__file__).parent))
extensions = ["citations", "excerpts", "myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
exclude_patterns = ["downloads"]

# These are how the questions talk to a system or a distribution, and are not for users.
_INTERNAL = """between compiled_importance degenerate enclose flattened laid_out meet moments pair
    pivot_cases pivot_steps probability read_probabilities sample scaled_reliabilities
    weighted_coefficients with_links"""
autodoc_default_options = {"exclude-members": ", ".join(_INTERNAL.split())}

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = True
myst_heading_anchors = 4
mathjax_path = "mathjax.js"
# A formula that is wider than a phone scrolls, so its number stands where the scrolling starts.
mathjax3_config = mathjax4_config = {"tex": {"tagSide": "left"}}

html_theme = "furo"
html_title = "consec"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_copy_source = False


def _keep_tags(_: Sphinx, doctree: nodes.document) -> None:
    r"""Stop Sphinx from wrapping a formula with a matrix in `split`, where \tag is not allowed."""
    for block in doctree.findall(nodes.math_block):
        if r"\tag" in block.astext():
            block["no-wrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]


def _link_pictures(_: Sphinx, doctree: nodes.document, __: str) -> None:
    """Make each picture open at its full size. Sphinx links those that have a scale."""
    for picture in doctree.findall(nodes.image):
        picture["scale"] = 100


def setup(app: Sphinx) -> None:
    """Register the hooks above."""
    app.connect("doctree-resolved", _link_pictures)
    app.connect("doctree-read", _keep_tags)
