"""The text that a browser shows of a piece of HTML. Digits that it sets apart stay apart."""

import re
from enum import Enum, auto

import css_inline
from selectolax.lexbor import LexborHTMLParser, LexborNode

from consec.exact.inputs import refuse_past
from consec.files.cells import BREAK, EDGE, Cell, cell_of, check_nesting, kept_apart

# These mark a link until its neighbours are known.
_LINK_START = "\ue001"
_LINK_END = "\ue002"

UNSEEN = {"script", "style", "template", "noscript", "select", "mphantom", "annotation-xml"}
STRUCK = {"del", "s", "strike"}
BLOCKS = {"br", "p", "div", "li", "hr", "dd", "dt", "blockquote", "section", "figcaption", "center"}
BLOCKS |= {"h1", "h2", "h3", "h4", "h5", "h6", "pre", "title", "mtr", "mtd"}
# These change only the look of the letters, so a number may run on through them.
_EMPHASIS = {"b", "strong", "i", "em", "u", "mark", "font", "span", "code", "tt", "ins", "nobr"}
_EMPHASIS |= {"wbr", "var", "mrow", "mo", "mi", "mstyle", "math"}
_SET_APART_BY_NAME = re.compile(r"note|ref|sup|foot|cite|fn|exp|badge|tip", re.I)
_CONTAINERS = re.compile(r"<(/?)(?:div|section|article|blockquote|center|ul|ol|dl|table)\b", re.I)
_MOST_OPEN_CONTAINERS = 10_000


class Look(Enum):
    """What a style does to an element, where that bears on how it is read."""

    HIDDEN = auto()
    INVISIBLE = auto()  # It shows nothing, but keeps its place.
    STRUCK = auto()
    RAISED = auto()
    APART = auto()


_DECLARATIONS = {
    Look.HIDDEN: r"display\s*:\s*none|visibility\s*:\s*collapse",
    Look.INVISIBLE: r"visibility\s*:\s*hidden",
    Look.STRUCK: r"text-decoration[-\w]*\s*:[^;]*line-through",
    Look.RAISED: r"vertical-align\s*:\s*(?:super|0?\.[0-9]|[1-9])|font-variant-position\s*:\s*sup"
    r"|(?<![-\w])top\s*:\s*-",
    Look.APART: r"display\s*:(?!\s*inline\s*(?:;|$))|vertical-align\s*:(?!\s*baseline)"
    r"|position\s*:|float\s*:|border|font-size\s*:\s*(?:x*-?small|0?\.[0-8]|[1-8]?[0-9]%)",
}


def _look_of(style: str) -> Look | None:
    for look, pattern in _DECLARATIONS.items():
        if re.search(pattern, style, re.I):
            return look
    return None


def _check_containers(html: str) -> None:
    """Refuse nesting so deep that parsing itself would take long."""
    depth = 0
    for tag in _CONTAINERS.finditer(html):
        depth = max(0, depth - 1) if tag[1] else depth + 1
        refuse_past(_MOST_OPEN_CONTAINERS, depth, "the depth of nesting", "save the table alone")


def attribute(node: LexborNode, name: str) -> str:
    """Return an attribute's value, or "" if there is none."""
    return node.attributes.get(name) or ""


def _formula(node: LexborNode) -> str:
    """Return the TeX that a typeset formula carries, as those of MathML, KaTeX and MathJax do."""
    if node.tag == "script" and "math/tex" in attribute(node, "type"):
        return node.text()
    classes = set(attribute(node, "class").split())
    if node.tag == "math" or classes & {"katex", "mwe-math-element"}:
        annotation = node.css_first("annotation")
        return annotation.text() if annotation else attribute(node, "alttext")
    return ""


def _finished(text: str) -> str:
    """Resolve the marks, now that what stands beside each is known."""
    footnote = rf"(?<=[0-9%])[\s{EDGE}]*{_LINK_START}[^{_LINK_END}]{{1,5}}{_LINK_END}"
    text = re.sub(footnote, EDGE, text)
    text = re.sub(f"[{_LINK_START}{_LINK_END}]", EDGE, text)
    text = kept_apart(text).replace("⁄", "/")
    return " ".join(text.split())


class Page:
    """A document, parsed as a browser parses it, with the looks that its own styles give."""

    def __init__(self, html: str) -> None:
        _check_containers(html)
        if re.search("(?i)<style", html):
            html = css_inline.inline(html, link_tags="keep")  # So nothing is fetched or opened.
        self.tree = LexborHTMLParser(html)
        self._has_unknown_styles = self.tree.css_first("link[rel=stylesheet]") is not None

    def look(self, node: LexborNode) -> Look | None:
        """Return what its tag, its attributes or a style does to an element."""
        attributes = node.attributes
        if "hidden" in attributes:
            return Look.HIDDEN
        if node.tag in STRUCK:
            return Look.STRUCK
        style = attributes.get("style")
        return _look_of(style) if style else None

    def text(self, node: LexborNode) -> str:
        """Return what is shown inside an element, on one line and without any table in it."""
        return _finished(self._inside(node, 0))

    def cell(self, node: LexborNode, is_struck: bool = False) -> Cell:
        """Return what an element shows, as a cell. `is_struck` if its whole row is."""
        look = self.look(node)
        text = "" if look is Look.INVISIBLE else self.text(node)
        is_all_struck = not text and any(self.look(x) is Look.STRUCK for x in node.css("*"))
        if is_struck or is_all_struck or look is Look.STRUCK:
            return Cell(" ".join(node.text().split()), is_struck=True)
        return cell_of(text)

    def _inside(self, node: LexborNode, depth: int) -> str:
        check_nesting(depth)
        return "".join(self._shown(child, depth + 1) for child in node.iter(include_text=True))

    def _shown(self, node: LexborNode, depth: int) -> str:
        if node.is_text_node:
            return node.text_content or ""
        if not node.is_element_node:
            return ""
        tex = _formula(node)
        if tex:
            return f"{EDGE}${tex}${EDGE}"
        look = self.look(node)
        if node.tag in UNSEEN or look in (Look.HIDDEN, Look.INVISIBLE, Look.STRUCK):
            return ""
        if node.tag == "table":
            return BREAK
        if node.tag in ("msup", "mfrac", "msub", "msubsup", "msqrt", "mroot"):
            return self._mathml(node, depth)
        text = self._inside(node, depth)
        if node.tag in BLOCKS:
            return f"{BREAK}{text}{BREAK}"
        if node.tag == "sup" or look is Look.RAISED:
            return self._raised(node, text)
        if node.tag == "a" and "#" in attribute(node, "href"):
            return f"{_LINK_START}{text}{_LINK_END}"
        if look is Look.APART or not self._is_emphasis(node):
            return f"{EDGE}{text}{EDGE}"
        return text

    def _is_emphasis(self, node: LexborNode) -> bool:
        classes = attribute(node, "class")
        if classes and (self._has_unknown_styles or _SET_APART_BY_NAME.search(classes)):
            return False
        return node.tag in _EMPHASIS and not attribute(node, "size")

    def _mathml(self, node: LexborNode, depth: int) -> str:
        parts = [self._shown(child, depth + 1).strip(EDGE) for child in node.iter()]
        if node.tag == "msup":
            text = "^".join(parts)
        elif node.tag == "mfrac":
            text = "/".join(parts)
        elif node.tag in ("msub", "msubsup"):
            text = "_".join(parts)
        else:
            text = f"√({', '.join(parts)})"
        return f"{EDGE}{text}{EDGE}"

    def _raised(self, node: LexborNode, text: str) -> str:
        is_footnote = node.css_first("a") is not None or (node.parent and node.parent.tag == "a")
        if is_footnote or not text.strip():
            return EDGE
        following = node.next.text() if node.next else ""
        if following.startswith(("/", "⁄")):  # It is the top of a fraction.
            return f"{EDGE}{text}"
        return f"^{text.strip().strip(EDGE)}{EDGE}"


def inline_cell(html: str) -> Cell:
    """Return what a browser would show of a short piece of HTML.

    >>> inline_cell("2 &times; 10<sup>5</sup>").text, inline_cell("100<br>120").text
    ('2 × 10^5', '100; 120')
    """
    page = Page(f"<body>{html}")
    return page.cell(page.tree.body) if page.tree.body else Cell()
