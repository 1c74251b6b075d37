"""The lines of a PDF's page, from where its characters stand.

What is raised gets a ^ and what is lowered a _. The order in which the file draws its characters
keeps a page's two columns apart, and tables that stand side by side.
"""

import ctypes
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import median

import pypdfium2
import pypdfium2.raw as pdfium

from consec.files.cells import APART
from consec.files.formats.lines import Line, Word

# Stands for a sign that the file does not name. No reader takes it for part of a number or a word.
UNKNOWN = "\ufffd"
# Distances, in units of the font's size.
_WORD_GAP = 0.13
_SHIFT = 0.1
_MOST_SHIFT = 0.75
_SPACE = 1 / 3
_LINE = 1.2
_FLAT = 0.15
# Distances, in lines.
_SAME_LINE = 0.3
_BACK_UP = 1.5
_ELSEWHERE = 6
_RECENT = 4
# A page with no text and more drawings than this has its letters as outlines.
_MOST_RULES = 50
_LONGEST_BAR = 16  # Points.


@dataclass(slots=True)
class _Run:
    """Characters that follow one another on one baseline, with no gap. `y` grows down the page."""

    text: str
    left: float
    right: float
    y: float
    size: float


def _bars(page: pypdfium2.PdfPage) -> list[tuple[float, float]]:
    """Return where each short rule starts. TeX draws the bar over or under a letter as one."""
    bounds = (each.get_bounds() for each in page.get_objects([pdfium.FPDF_PAGEOBJ_PATH], 1))
    return [
        (left, top) for left, low, right, top in bounds if top - low < right - left < _LONGEST_BAR
    ]


def _runs(page: pypdfium2.PdfTextPage) -> list[_Run]:
    """Return a page's runs, each in the frame of its own direction of writing."""
    handle = page.raw
    x, y = ctypes.c_double(), ctypes.c_double()
    box, matrix = pdfium.FS_RECTF(), pdfium.FS_MATRIX()
    bars = _bars(page.page)
    runs: list[_Run] = []
    for i in range(page.count_chars()):
        letter = chr(min(pdfium.FPDFText_GetUnicode(handle, i), 0x10FFFF))
        if letter in " \xa0" or (letter in "\r\n" and pdfium.FPDFText_IsGenerated(handle, i)):
            continue
        pdfium.FPDFText_GetCharOrigin(handle, i, x, y)
        pdfium.FPDFText_GetLooseCharBox(handle, i, box)
        pdfium.FPDFText_GetMatrix(handle, i, matrix)
        size = pdfium.FPDFText_GetFontSize(handle, i) * math.hypot(matrix.c, matrix.d)
        if abs(matrix.a) >= abs(matrix.b):
            left, right, depth = x.value, box.right, -y.value
        elif matrix.b > 0:
            left, right, depth = y.value, box.top, x.value
        else:
            left, right, depth = -y.value, -box.bottom, -x.value
        last = runs[-1] if runs else None
        if letter == "\x02" and pdfium.FPDFText_IsHyphen(handle, i):
            letter = "-"
        elif not letter.isprintable():
            letter = UNKNOWN
        elif letter == "R" and any(abs(a - left) + abs(b + depth) < 1.2 * size for a, b in bars):
            letter += UNKNOWN  # With a bar it is the unreliability, or a bound.
        elif letter.isalnum() and last and last.text[-1].isdigit() and not matrix.b:
            # Some publishers' fonts call a dash "e", which would turn 10–17 into 10e17.
            _, low, _, high = page.get_charbox(i)
            letter = UNKNOWN if high - low < _FLAT * size else letter
        is_level = last is not None and abs(depth - last.y) < _SHIFT * size
        if last and is_level and -size < left - last.right < _WORD_GAP * size:
            last.text += letter
            last.right = max(last.right, right)
            last.size = max(last.size, size)
        elif size > 0:
            runs.append(_Run(letter, left, right, depth, size))
    return runs


def _with_fractions(runs: Sequence[_Run]) -> Iterator[_Run]:
    """Join each numerator to its denominator. The text beside them is on a line between the two."""
    at = 0
    while at < len(runs):
        top, bottom = runs[at], runs[min(at + 1, len(runs) - 1)]
        is_stacked = abs(top.left + top.right - bottom.left - bottom.right) < 0.2 * top.size
        neighbours = [*runs[max(0, at - 1) : at], *runs[at + 2 : at + 3]]
        between = [x for x in neighbours if top.y + _SHIFT < x.y < bottom.y - _SHIFT]
        is_close = bottom.y - top.y < 1.6 * top.size
        if is_stacked and is_close and between and (top.text + bottom.text).isdecimal():
            left, right = min(top.left, bottom.left), max(top.right, bottom.right)
            yield _Run(f"{top.text}/{bottom.text}", left, right, between[0].y, between[0].size)
            at += 2
        else:
            yield top
            at += 1


@dataclass
class _Phrase:
    """Words that follow one another closely. `y` and `size` are those of its ordinary text."""

    y: float
    size: float
    words: list[Word] = field(default_factory=list)
    level: str = ""

    def takes(self, run: _Run) -> bool:
        gap = run.left - self.words[-1].right
        is_near = -1.5 * self.size < gap < 0.5 * self.size
        is_a_script = run.size < 0.9 * self.size
        return (
            is_near and abs(run.y - self.y) < (_MOST_SHIFT if is_a_script else _SHIFT) * self.size
        )

    def add(self, run: _Run) -> None:
        rise = (self.y - run.y) / self.size
        level = "" if abs(rise) < _SHIFT else "^" if rise > 0 else "_"
        last = self.words[-1]
        if not level and run.left - last.right > _WORD_GAP * self.size:
            self.words.append(Word(run.text, run.left, run.right))
        else:
            joint = "" if level == self.level else level
            if not joint and last.text[-1].isdigit() and run.text[0].isdigit():
                joint = APART.strip()
            self.words[-1] = Word(
                last.text + joint + run.text, last.left, max(last.right, run.right)
            )
        self.level = level


def _phrases(runs: Iterator[_Run]) -> list[_Phrase]:
    phrases: list[_Phrase] = []
    for run in runs:
        if phrases and phrases[-1].takes(run):
            phrases[-1].add(run)
        else:
            phrases.append(_Phrase(run.y, run.size, [Word(run.text, run.left, run.right)]))
    return phrases


def _is_elsewhere(phrase: _Phrase, recent: Sequence[Sequence[_Phrase]], height: float) -> bool:
    """Whether the drawing has moved on to another column, or to another part of the page."""
    earlier = [each for line in recent for each in line]
    if not earlier:
        return False
    rise = (min(each.y for each in earlier) - phrase.y) / height
    drop = (phrase.y - max(each.y for each in earlier)) / height
    is_beside = phrase.words[0].left > max(each.words[-1].right for each in earlier)
    goes_back = (earlier[-1].y - phrase.y) / height > _BACK_UP
    return max(rise, drop) > _ELSEWHERE or (is_beside and goes_back)


def _lines(phrases: list[_Phrase]) -> list[Line]:
    """Gather the phrases of one region by their baselines."""
    size = median(phrase.size for phrase in phrases)
    space, height = _SPACE * size, _LINE * size
    levels: list[list[_Phrase]] = []
    for phrase in sorted(phrases, key=lambda each: each.y):
        if levels and phrase.y - levels[-1][0].y < _SAME_LINE * height:
            levels[-1].append(phrase)
        else:
            levels.append([phrase])
    lines = []
    for level in levels:
        words = sorted((word for phrase in level for word in phrase.words), key=lambda x: x.left)
        spaced = [Word(word.text, word.left / space, word.right / space) for word in words]
        y = median(phrase.y for phrase in level) / height
        lines.append(Line(spaced, y, max(phrase.size for phrase in level) / size))
    return lines


def regions_of(page: pypdfium2.PdfTextPage) -> list[list[Line]]:
    """Return the lines of each part of a page, such as a column, in the order of reading."""
    regions: list[list[list[_Phrase]]] = [[]]
    for phrase in _phrases(_with_fractions(_runs(page))):
        drawn = regions[-1]
        height = _LINE * phrase.size
        if drawn and abs(phrase.y - drawn[-1][-1].y) < _SAME_LINE * height:
            drawn[-1].append(phrase)
        elif _is_elsewhere(phrase, drawn[-_RECENT:], height):
            regions.append([[phrase]])
        else:
            drawn.append([phrase])
    return [_lines([each for line in drawn for each in line]) for drawn in regions if drawn]


def is_scanned(page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage) -> bool:
    """Whether a page is a picture, with no text or only the invisible text that OCR adds."""
    count = text.count_chars()
    sample = (pdfium.FPDFText_GetTextObject(text.raw, i) for i in range(0, count, 1 + count // 20))
    modes = [pdfium.FPDFTextObj_GetTextRenderMode(each) for each in sample if each]
    if modes:
        return 2 * modes.count(pdfium.FPDF_TEXTRENDERMODE_INVISIBLE) > len(modes)
    kinds = [each.type for each in islice(page.get_objects(), _MOST_RULES)]
    return pdfium.FPDF_PAGEOBJ_IMAGE in kinds or len(kinds) == _MOST_RULES
