"""Keep a user's text as text, in a terminal, Markdown, LaTeX and CSV."""

import re

_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "×": r"$\times$",
    "`": r"\textasciigrave{}",
    **{raised: f"$^{{{c}}}$" for raised, c in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)},
}
_HTML = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
FORMULA = re.compile(r"(\$[^$]+\$)")
NUMERIC = re.compile(r"[-+]?[0-9][0-9.,/]*(e[-+]?[0-9]+)?%?", re.IGNORECASE)


class Verbatim(str):
    """Text from a user. It is never read as a formula, markup or a terminal command."""


def printable(text: str) -> str:
    """Put `text` on one line, and spell out its control characters."""
    if text.isprintable():
        return str(text)
    line = re.sub(r"\s", " ", text)
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)


def markdown_text(cell: object) -> str:
    """Return `cell` for Markdown: our own text keeps its $formulas$, a user's is escaped."""
    if not isinstance(cell, Verbatim):
        return str(cell).replace("|", r"\|")
    # Jupyter finds formulas after Markdown has removed backslashes, so a dollar needs a span too.
    marks = r"[\\`*_{}\[\]()#!|~&<>$@]|:(?=//)|(?<=www)\."
    special = {**_HTML, "$": r"<span>\$</span>", "\\": r"<span>\\</span>"}
    return re.sub(marks, lambda mark: special.get(mark[0], "\\" + mark[0]), printable(cell))


def latex_text(cell: object) -> str:
    """Return `cell` for LaTeX, with the same rule."""
    pieces = [printable(cell)] if isinstance(cell, Verbatim) else FORMULA.split(str(cell))
    pieces[::2] = ["".join(_LATEX.get(c, c) for c in piece) for piece in pieces[::2]]
    return "".join(pieces)


def csv_text(cell: object) -> str:
    """Return `cell` for CSV. A user's text cannot run as a spreadsheet's formula."""
    text = str(cell)
    if not isinstance(cell, Verbatim):
        return text
    text = printable(text)
    runs_in_a_spreadsheet = text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if runs_in_a_spreadsheet and not NUMERIC.fullmatch(text) else text
