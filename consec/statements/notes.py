"""What stands beside a table's values and is not read: notes, footnotes, and labels of rows."""

import re
from collections.abc import Sequence

from consec.files.cells import CAPTION
from consec.files.sheet import Sheet
from consec.statements.columns import Column
from consec.statements.unread import OF_THE_MODEL, unread_words
from consec.statements.vocabulary import words

_USUAL = {"quantity=reliability", "layout=linear", "kind=F"}
_NOTE = re.compile(r"(?i)(?:notes?|remarks?|legend|n\.?b\.?)\b[*_]* ?[:.—–-]")
_MARK = r"\^?[*∗⋆†‡§¶]+|\^[a-e]|[ᵃᵇᶜᵈᵉ]"
_FOOTNOTE = re.compile(rf"{_MARK}|[(\[]?[a-e][)\]]? ")
_MARKED = re.compile(rf"(?<![*∗])(?:{_MARK}|[(\[][a-e][)\]])$")


def _first_paragraph(after: str) -> str:
    """Return what stands right under a table, without the LaTeX that sets it."""
    text = re.sub(r"\\[a-zA-Z]+(?:\[[0-9.]+\w\w\])?|\\\\(?:\[\w+\])?", " ", after)
    return " ".join(re.split(r"\n\s*\n", text.strip())[0].split())


def _says_something(note: str) -> bool:
    """Nothing in a note is read, so even "circular" counts, and so does any word on p or q."""
    meanings = {meaning for _, meaning in words().matches(note)}
    is_about_p = bool(meanings & {"parameter=p", "parameter=q"})
    return is_about_p or bool(unread_words(note, {"quantity": {"reliability"}}))


def _models_in(text: str) -> set[str]:
    """Return what whole words say of the system and the quantity, unless it is the usual."""
    settings: set[str] = set()
    for phrase, meaning in words().matches(text):
        if meaning and len(phrase) > 3:
            settings.update(meaning.replace("parameter=circular", "layout=circular").split())
    return {each for each in settings if each.startswith(OF_THE_MODEL)} - _USUAL


def footnote_under(after: str) -> str:
    """Return a footnote on whatever `is_marked`, unless there is none or it changes nothing."""
    paragraph = _first_paragraph(after)
    mark = _FOOTNOTE.match(paragraph)
    return paragraph if mark and _says_something(paragraph[mark.end() :]) else ""


def is_marked(text: str) -> bool:
    """Whether a cell or a header ends in the mark of a footnote, and not in Markdown's emphasis."""
    return _MARKED.search(text) is not None and not text.startswith("*")


def note_under(after: str, own_words: str) -> str:
    """Return a note on the whole table, unless there is none or it changes nothing.

    A sentence with no label counts if it names a system or a quantity that the table does not.
    """
    paragraph = _first_paragraph(after).lstrip("*_> ")
    if _NOTE.match(paragraph):
        return paragraph if _says_something(paragraph) else ""
    sentence = paragraph.partition(". ")[0]
    is_of_the_next = CAPTION.match(paragraph) or sentence.startswith("#") or sentence.endswith(":")
    if is_of_the_next or footnote_under(after):
        return ""
    return sentence if _models_in(sentence) - _models_in(own_words) else ""


def row_labels(sheet: Sheet, columns: Sequence[Column]) -> dict[int, str]:
    """Return each row's label, if words before its values sort the rows into kinds."""
    of_values = (x.place for x in columns if x.is_of_values and sheet.has_numbers(x.place))
    leading = columns[: next(of_values, 0)]
    unread = [x.place for x in leading if not x.parameter and not sheet.has_numbers(x.place)]
    if not unread:
        return {}
    labels = {}
    cases = set()
    label = ""
    for number, cells in sheet.rows:
        label = labels[number] = " ".join(cells[i].text for i in unread).strip() or label
        cases.add(tuple(cells[x.place].text for x in leading if x.parameter))
    # Names that all differ, as the parameters do, are only names.
    return labels if min(len(set(labels.values())), len(cases)) < len(labels) else {}
