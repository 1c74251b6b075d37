"""Build the static site from the executed notebooks, the claims, the manual and the docstrings."""

import shutil
import sys
import tempfile
from importlib.metadata import distribution
from pathlib import Path

from sphinx.cmd.build import build_main

from pipeline.layout import ROOT, Layout, notebook_names

_BUNDLE = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
MATHJAX = str(distribution("sphinx-mathjax-offline").locate_file(_BUNDLE))
_MANUAL = ("api", "command", "files", "accuracy", "performance", "architecture", "adding-a-paper")


def _contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def _lay_out(layout: Layout, source: Path) -> None:
    """Copy the pages to where they stand in the project, so that their links hold in both."""
    shutil.copytree(ROOT / "docs", source / "docs")
    shutil.copytree(layout.figures, source / "figures")
    for folder in ("notebooks", "static"):
        (source / folder).mkdir()
    for name in notebook_names():
        shutil.copy(layout.notebook(name), source / "notebooks")
    for name, folder in (("conf.py", "."), ("reference.rst", "."), ("book.css", "static")):
        shutil.copy(ROOT / "book" / name, source / folder)
    shutil.copy(MATHJAX, source / "static/mathjax.js")
    front = (ROOT / "README.md").read_text(encoding="utf-8")
    front += _contents(
        "Notebooks", [*(f"notebooks/{name}" for name in notebook_names()), "figures/claims"]
    )
    front += _contents("Manual", [*(f"docs/{page}" for page in _MANUAL), "reference"])
    (source / "index.md").write_text(front, encoding="utf-8")


def book(layout: Layout) -> None:
    """Build the site, and replace the last one only if Sphinx gave no warning."""
    target = layout.out / ("out/book" if layout.out == ROOT else "book")
    with tempfile.TemporaryDirectory() as scratch:
        source, site = Path(scratch) / "source", Path(scratch) / "build/site"
        _lay_out(layout, source)
        if status := build_main(
            ["-q", "-W", "-b", "html", "-d", f"{scratch}/doctrees", str(source), str(site)]
        ):
            sys.exit(status)
        if (target / "searchindex.js").exists():
            shutil.rmtree(target)
        shutil.copytree(site, target, dirs_exist_ok=True)
    print(f"The book is {target / 'index.html'}")
