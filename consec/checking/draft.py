"""Write a review file for a person to complete."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from consec.checking.one_table import Checked
from consec.checking.one_value import OPEN
from consec.display.escape import printable
from consec.files.sheet import Sheet
from consec.statements.statement import Source, Statement, column_names

_INTRODUCTION = """\
# A review of {name}. Run it with: consec check FILE{page} --review THIS_FILE
# Each number is a table, in the file's order. Under it, one line says what a column holds:
#   c4 = Linear(c2, c1).reliability(p=c3)     c5 <= ... for a lower bound     ignore c6
# A column with no line is judged by its header and the caption, if they say enough.
"""


def _judged_lines(checked: Checked) -> Iterator[str]:
    """Yield the statements by which the columns were judged."""
    by_place: dict[int, dict[str, Statement]] = defaultdict(dict)
    doubts = {}
    for finding in checked.findings:
        place = checked.place_of(finding)
        statement = finding.statement
        if place is not None and statement and statement.source is not Source.VALUES:
            by_place[place][statement.about([0])] = statement
        if finding.verdict in OPEN:
            doubts[place] = finding.cause
    by_text = defaultdict(list)
    for place, own in by_place.items():
        if place in doubts and all(each.source is Source.WORDS for each in own.values()):
            yield f"# Not every value was judged, since {doubts[place]}:"
            yield from (f"# {statement.about([place])}" for statement in own.values())
        elif len(own) == 1:
            by_text[next(iter(own))].append(place)
        else:
            yield f"# c{place + 1} is judged by its words, which change from row to row."
    for text, places in by_text.items():
        yield by_place[places[0]][text].about(places)


def _open_lines(checked: Checked) -> Iterator[str]:
    """Yield, as comments, what a person has to decide."""
    for suggestion in checked.suggestions:
        matches = f"{suggestion.supporting} of {suggestion.tried} values match"
        yield f"# Suggested, since {matches} {suggestion.words}:"
        yield f"# {suggestion.statement}"
    seen = {checked.place_of(finding) for finding in checked.findings if finding.statement}
    for finding in checked.findings:
        place = checked.place_of(finding)
        if place is not None and place not in seen:
            seen.add(place)
            yield f"# c{place + 1} = ?   Not checked: {finding.cause}"


def _table_lines(checked: Checked, sheet: Sheet) -> Iterator[str]:
    if sheet.is_turned:
        yield "sideways"
    yield from _judged_lines(checked)
    if checked.ignored:
        yield f"ignore {column_names(checked.ignored)}"
    yield from _open_lines(checked)


def _entry(checked: Checked) -> Iterator[str]:
    yield f"# {checked.title}"
    if checked.is_ignored:
        yield f"{checked.number}: ignore"
    elif checked.sheet:
        headers = enumerate(checked.sheet.header, 1)
        yield "#   " + " | ".join(f"c{i}: {header or '(none)'}" for i, header in headers)
        yield f"{checked.number}: |"
        yield from (f"  {line}" for line in _table_lines(checked, checked.sheet))
    else:
        yield f"{checked.number}: |"
        for finding in checked.findings[:1]:
            yield f"  # Not checked: {finding.cause}. To leave it out, write ignore"


def draft_of(name: str, page: int | None, tables: Sequence[Checked]) -> str:
    """Return a review file, which gives these tables the verdicts that they have."""
    option = f" --page {page}" if page else ""
    lines = _INTRODUCTION.format(name=printable(Path(name).name), page=option).splitlines()
    for checked in tables:
        lines += ["", *map(printable, _entry(checked))]
    return "\n".join(lines) + "\n"
