"""A notebook uses a symbol only if the index lists it for that notebook."""

import re

import nbformat
import pytest

from pipeline.layout import NOTEBOOKS, notebook_names

GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|chi|psi"
    "|omega|pi(?=_)"
)
EVERYWHERE = {"R", "U", "P", "O"}


def symbols(text):
    """Return the capital and Greek letters in the formulas of `text`."""
    formulas = " ".join(re.findall(r"\$\$[^$]+\$\$|\$[^$]+\$", text))
    formulas = re.sub(r"\\(text|math\w+) ?(\{[^}]*\}|\w)", " ", formulas)
    greek = re.findall(rf"(?i)\\(?:var)?({GREEK})(?![a-z])", formulas)
    return {*greek, *re.findall("[A-Z]", re.sub(r"\\[a-zA-Z]+", " ", formulas))}


def texts(name):
    for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells:
        yield cell.source if cell.cell_type == "markdown" else ""
        yield from (out.get("data", {}).get("text/markdown", "") for out in cell.get("outputs", []))


@pytest.mark.parametrize("name", notebook_names()[1:])
def test_the_index_lists_every_symbol(name):
    rows = re.findall(r"^\| (\$.*?) \|.*\| ([0-9, ]+) \|$", "\n".join(texts("00_index")), re.M)
    listed = [symbols(symbol) for symbol, where in rows if str(int(name[:2])) in where.split(", ")]
    _, *body = texts(name)  # The first cell translates the paper's own letters.
    assert symbols("\n".join(body)) - EVERYWHERE.union(*listed) == set()


def test_symbols_are_found():
    assert symbols(r"A $\Pr(X_L) \mathcal{S} \varphi$, $$2\pi i \text{NO}$$") == {"X", "L", "phi"}
