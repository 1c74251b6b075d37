"""Show a notebook's figures and tables, and save them when the pipeline asks.

Files are written only if CONSEC_FIGURES names a folder, so running a notebook in Jupyter or under
nbval changes nothing on disk. Each output carries a digest of its data in its plain-text form.
nbval compares that form, which is how it notices a changed curve although it skips images.
"""

import base64
import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from consec.display.exports import latex_float, with_plain_numbers
from consec.display.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FOLDER_VARIABLE = "CONSEC_FIGURES"
RECEIPT = re.compile(r"<(figure|table) (\w+), data ([0-9a-f]{16})>")


def digest(data: bytes) -> str:
    """Return the short digest that ties an output to its CSV file."""
    return hashlib.sha256(data).hexdigest()[:16]


def _show(bundle: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display  # Here, so that the pipeline need not load IPython.

    display(bundle, raw=True, metadata=metadata)  # type: ignore[no-untyped-call]


def _save(name: str, data: bytes) -> None:
    if folder := os.environ.get(FOLDER_VARIABLE):
        with (Path(folder) / name).open("xb") as file:  # Two outputs must not share a name.
            file.write(data)


def _receipt(kind: str, name: str, table: Table) -> str:
    if not re.fullmatch(r"\w+", name):
        raise ValueError(f"the name of a {kind} takes letters, digits and _, got {name!r}")
    data = table.csv().encode()
    _save(f"{name}.csv", data)
    return f"<{kind} {name}, data {digest(data)}>"


def say(text: str) -> None:
    """Show a sentence whose numbers were computed."""
    _show({"text/markdown": text, "text/plain": text})


def show_figure(name: str, figure: "Figure", caption: str, alt: str = "") -> None:
    """Show a figure with its caption; save it as PNG and PDF, and its plotted data as CSV.

    `alt` describes the picture for someone who cannot see it. Left out, it is the caption.
    """
    from consec.display import figures  # Here, so that an audit need not load matplotlib.
    from consec.display.plotted import plotted_data

    receipt = _receipt("figure", name, plotted_data(figure))
    image = figures.png(figure)
    _save(f"{name}.png", image)
    if os.environ.get(FOLDER_VARIABLE):
        figure.set_layout_engine(None)  # The PDF keeps the layout that the PNG has just been given.
        _save(f"{name}.pdf", figures.pdf(figure))
    bundle = {"image/png": base64.b64encode(image).decode(), "text/plain": receipt}
    _show(bundle, {"image/png": {"alt": alt or caption}})
    say(caption)


def show_table(
    name: str,
    columns: Sequence[object],
    rows: Iterable[Sequence[object]],
    caption: str,
    view: Table | None = None,
    data: Table | None = None,
) -> None:
    """Show a table, or a shorter `view` of it, under its caption; save it as CSV and LaTeX.

    The CSV has plain numbers. Where a cell shows more than one thing, `data` gives its columns.
    """
    table = Table(columns, list(rows))
    receipt = _receipt("table", name, with_plain_numbers(data or table))
    _save(f"{name}.tex", latex_float(name, table, caption).encode())
    _show({"text/markdown": f"{caption}\n\n{(view or table).markdown()}", "text/plain": receipt})
