"""Turn a cell's LaTeX into the plain text that it prints. No macro is ever expanded.

A macro that is not known here stays as it was typed, so that it cannot pass for part of a number.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING

from consec.files.cells import BREAK, EDGE, check_nesting, kept_apart

if TYPE_CHECKING:
    from pylatexenc.latex2text import LatexNodes2Text
    from pylatexenc.latexwalker import LatexMacroNode, LatexNode
    from pylatexenc.macrospec import LatexContextDb

_BOXES = {"fbox", "boxed", "colorbox", "parbox", "raisebox", "rotatebox", "scalebox", "makecell"}
_BOXES |= {"shortstack", "thead"}
_SIZES = ("tiny", "scriptsize", "footnotesize", "scriptstyle", "hspace", "hfill", "rule")

# For each signature of arguments, the macros that print their last one, and those that print none.
_PRINT_LAST = {
    "{": "bm boldsymbol emph ensuremath fbox hbox mathbf mathcal mathit mathnormal mathrm mathsf "
    "mathtt mbox operatorname pmb text textbf textit textnormal textrm textsc textsf textsl texttt "
    "textup uline underline widehat boxed",
    "[{": "makecell num numprint shortstack si tablenum thead unit",
    "[{{": "colorbox parbox raisebox rotatebox scalebox textcolor",
    "{{{": "multicolumn",
    "[{[{[{": "multirow",
}
_PRINT_NOTHING = {
    "": "bf bfseries bottomrule centering displaystyle em endfoot endfirsthead endhead endlastfoot "
    "footnotesize hfill hline it itshape large left midrule noindent normalsize raggedleft "
    "raggedright relax right rm scriptsize scriptstyle small strut textstyle tiny toprule tt "
    "unskip boldmath big bigl bigr Big Bigl Bigr hdashline arraybackslash ! / -",
    "[": "addlinespace bottomrule footnotemark midrule toprule bigstrut",
    "{": "cline hhline hphantom label noalign phantom tnote vphantom Xhline cdashline ref eqref",
    "*{": "hspace vspace",
    "[{": "arrayrulecolor caption cellcolor cite citep citet color footnote rowcolor tablefootnote",
    "[{{": "rule",
    "{{{": "specialrule",
}
_SYMBOLS = {
    **{unit: f" {unit} " for unit in ("per", "second", "minute", "hour", "day", "year")},
    **dict.fromkeys([",", ";", ":", " ", "thinspace"], " "),
    **dict.fromkeys(["\\", "quad", "qquad", "newline", "linebreak", "par"], BREAK),
    **{mark: mark for mark in "%&$#_{}"},
    **dict.fromkeys(["le", "leq", "leqslant"], "≤"),
    **dict.fromkeys(["ge", "geq", "geqslant"], "≥"),
    **dict.fromkeys(["backslash", "textbackslash", "setminus"], "\\"),
    "ast": "*",
    "star": "*",
    "sim": "~",
    "lt": "<",
    "gt": ">",
    "percent": "%",
    "dag": "†",
    "textless": "<",
    "textgreater": ">",
    "textbar": "|",
    "textasciicircum": "^",
    "Pr": "P",
    "exp": "exp",
    "ldots": "…",
    "dots": "…",
    "textperthousand": "‰",
    "permil": "‰",
}
_JOINED = {
    **dict.fromkeys(["frac", "dfrac", "tfrac", "nicefrac", "sfrac"], "/"),
    **dict.fromkeys(["diagbox", "backslashbox"], "\\"),
}
_WITH_A_UNIT = ("SI", "qty")
_PREFIXED = {"textsuperscript": "^", "textsubscript": "_"}
_ACCENTS = tuple("'`^\"~cvuH")
_SILENT = {name for names in _PRINT_NOTHING.values() for name in names.split()}
_TRANSPARENT = {name for names in _PRINT_LAST.values() for name in names.split()}


@cache
def _contexts() -> tuple["LatexContextDb", "LatexNodes2Text"]:
    """Return what the parser should know of each macro, and pylatexenc's table of symbols."""
    from pylatexenc import latex2text, macrospec

    signatures = [*_PRINT_LAST.items(), *_PRINT_NOTHING.items()]
    signatures += [
        ("*[", "\\"),
        ("[{{", " ".join([*_JOINED, *_WITH_A_UNIT])),
        ("{", " ".join([*_PREFIXED, *_ACCENTS])),
    ]
    known = {name: signature for signature, names in signatures for name in names.split()}
    context = macrospec.LatexContextDb()
    context.add_context_category(
        "cells",
        macros=[macrospec.MacroSpec(*pair) for pair in known.items()],
        environments=[macrospec.EnvironmentSpec(name, "[{") for name in ("tabular", "array")],
    )
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    context.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))
    return context, latex2text.LatexNodes2Text()


def parse(tex: str) -> list["LatexNode"]:
    """Return the nodes of a cell."""
    from pylatexenc.latexwalker import LatexWalker, LatexWalkerError

    marks = re.findall(r"\\begin|\\end|[{}]", re.sub(r"\\[{}\\]", "", tex))
    check_nesting(max(accumulate(1 if m in ("{", r"\begin") else -1 for m in marks), default=0))
    try:
        return list(LatexWalker(tex, _contexts()[0], tolerant_parsing=False).get_latex_nodes()[0])
    except (LatexWalkerError, RecursionError) as error:
        raise ValueError("its LaTeX has a brace, a $ or an argument that is not closed") from error


def joined_digits(tex: str) -> str:
    """Drop the spaces within a formula's numbers, which print as nothing."""
    return re.sub(r"(?<=[0-9.]) +(?=[0-9.])", "", tex)


def _symbol(node: "LatexMacroNode") -> str | None:
    """Return the one character that a macro stands for, if pylatexenc knows it."""
    converter = _contexts()[1]
    if node.macroname in _ACCENTS:
        symbol = unicodedata.normalize("NFC", converter.node_to_text(node))
    else:
        specification = converter.latex_context.get_macro_spec(node.macroname)
        symbol = getattr(specification, "simplify_repl", "")
    return symbol if isinstance(symbol, str) and len(symbol) == 1 else None


def _macro(node: "LatexMacroNode") -> str:
    name = node.macroname
    arguments = getattr(node.nodeargd, "argnlist", None) or ()
    given = [_marked([argument]) for argument in arguments if argument]
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if name in _SIZES:
        return EDGE
    if name in _SILENT:
        return ""
    if name in _BOXES:
        return f"{EDGE}{given[-1]}{EDGE}"
    if name in _TRANSPARENT:
        return given[-1]
    if name in _PREFIXED:
        return f"{_PREFIXED[name]}{given[-1]}{EDGE}"
    if name in _WITH_A_UNIT:
        return " ".join(given[-2:])
    if name in _JOINED:  # The brackets keep 1/(1+q) and a mixed number from being misread.
        tidy = [each if re.fullmatch(r"[\w.%^-]+", each) else f"({each})" for each in given[-2:]]
        return BREAK + _JOINED[name].join(tidy)
    return _symbol(node) or f"\\{name} {' '.join(given)}"


def _characters(node: "LatexNode") -> str:
    text: str = node.chars
    if node.parsing_state.in_math_mode:
        # Without braces only one digit is raised: $10^12$ prints ten to the one, and then a two.
        text = re.sub(r"(\^ *[0-9])(?=[0-9])", rf"\1{EDGE}", joined_digits(text))
    return text.replace("~", " ").replace("--", "–").replace("–-", "—")


def _marked(nodes: Sequence["LatexNode"]) -> str:
    text = ""
    for node in nodes:
        if hasattr(node, "macroname"):
            text += _macro(node)
        elif hasattr(node, "chars"):
            text += _characters(node)
        else:
            is_set_apart = text.endswith(("^", "_")) or hasattr(node, "environmentname")
            inside = _marked(getattr(node, "nodelist", ()))
            text += f"{EDGE}{inside}{EDGE}" if is_set_apart else inside
    return text


def printed(nodes: Sequence["LatexNode"]) -> str:
    """Return the text that these nodes print. Digits on two lines or in two boxes stay apart."""
    return kept_apart(_marked(nodes))


@lru_cache(maxsize=1024)
def tex_text(tex: str) -> str:
    r"""Return the text that `tex` prints, on one line.

    >>> tex_text(r"$\mathbf{1.2\times10^{-5}}$\tnote{a}"), tex_text(r"$\beta$ (\%)")
    ('1.2×10^-5', 'β (%)')
    """
    if re.search(r"[\\${}~]|--", tex):
        tex = printed(parse(tex))
    return " ".join(tex.split())


def without_formulas(text: str) -> str:
    """Return a cell of any format with its $formulas$ as plain text, where they can be read."""

    def plain(formula: re.Match[str]) -> str:
        try:
            return tex_text(re.sub(r"(?<!\\)%", r"\\%", formula[0]))
        except ValueError:
            return formula[0]

    if len(text) > 20_000 or ("$" not in text and "\\(" not in text):
        return text
    return re.sub(r"\$\$[^$]+\$\$|\$[^$]+\$|\\\([^\n]{1,500}?\\\)", plain, text)
