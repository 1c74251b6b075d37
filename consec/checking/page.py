"""One self-contained page for an editor: the errata, each table marked, and what was left."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from html import escape
from itertools import groupby
from pathlib import Path

import consec
from consec.checking.one_table import Checked
from consec.checking.one_value import FAULTS, OPEN, Finding
from consec.checking.sentences import (
    about_suggestion,
    case,
    counts_of,
    meaning,
    remarks_on,
    right_value,
    unchecked,
)
from consec.files.sheet import Sheet
from consec.statements.statement import Source, column_names

PAGE_MARK = '<meta name="generator" content="consec check">'
# A longer table is shown by its first rows, and those that have a fault.
_MOST_ROWS = 200
# For each verdict, its class and its sign, which survives grey print.
_MARKS = {
    "differs": ("wrong", "✗"),
    "wrong side": ("wrong", "✗"),
    "not checked": ("open", "–"),
    "unconfirmed": ("unsure", "?"),
    "truncated": ("right", "✓"),
    "agrees": ("right", "✓"),
    "holds": ("right", "✓"),
}
_KEY = {
    "agrees": "is right to its printed digits, or holds as a bound",
    "differs": "is wrong",
    "unconfirmed": "was compared, but the words do not settle what it is",
    "not checked": "was not checked",
}
_ON_WHOSE_WORD = {Source.USER: "as the reviewer states", Source.WORDS: "by the table's own words"}
_STYLE = """
body { font: 16px/1.5 Georgia, serif; color: #1a1a1a; max-width: 62rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h2 { border-bottom: 1px solid #bbb; margin-top: 2.2rem }
h3 { font-size: 1rem; margin: 2rem 0 .5rem }
.wide { overflow-x: auto }
table { border-collapse: collapse; font: 14px/1.4 system-ui, sans-serif; margin: .5rem 0 }
th, td { border: 1px solid #ccc; padding: .2rem .55rem; text-align: left; vertical-align: top }
th { background: #f3f3f3 }
.marked td { white-space: nowrap; font-variant-numeric: tabular-nums }
.right { background: #e6f3e8 } .unsure { background: #fff4d1 } .open { background: #ececec }
.wrong { background: #ffd9d4; font-weight: 600 }
small { color: #555; font-weight: 400 }
code { font-size: 13px }
@media print { body { margin: 0; font-size: 11pt } section { break-inside: avoid }
  * { print-color-adjust: exact } }
"""


def _row(cells: Iterable[object], tag: str = "td") -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"


def _items(texts: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{text}</li>" for text in texts) + "</ul>"


def _right_value(finding: Finding) -> str:
    """Write the right value in the scale of the printed one."""
    text = right_value(finding) or ""
    if finding.entry.text.endswith("%") and re.fullmatch(r"-?[0-9.]+", text):
        sign, digits, exponent = Decimal(text).as_tuple()
        return f"{Decimal((sign, digits, int(exponent) + 2)):f}%"
    return text


def _where(table: Checked, finding: Finding) -> str:
    """Say which value this is: by its system, or else by the first cell of its row."""
    if finding.about or not table.sheet or table.sheet.is_turned:
        return case(finding)
    rows = table.sheet.rows
    cells = rows[bisect_left(rows, finding.entry.row or 0, key=lambda row: row.number)].cells
    if not cells[0]:
        return f"row {finding.entry.row}, by {case(finding)}"
    return f"{table.sheet.header[0]} {cells[0].text}, by {case(finding)}"


def _errata(tables: Sequence[Checked]) -> Iterator[str]:
    yield "<h2>Errata</h2>"
    wrong = [(table, x) for table in tables for x in table.findings if x.verdict in FAULTS]
    if not wrong:
        yield "<p>None of the values that were judged is wrong.</p>"
        return
    yield '<div class="wide"><table>'
    yield _row(["Table", "Column", "Case", "Printed", "Right value", "Remark"], "th")
    for table, finding in wrong:
        entry = finding.entry
        remark = finding.cause or ""
        if finding.verdict == "wrong side":
            remark = f"it is no {entry.side} bound, and the exact value is given"
        cells = [entry.heading, _where(table, finding), entry.text, _right_value(finding), remark]
        yield _row([table.label.removeprefix("table "), *cells])
    yield "</table></div>"


def _cell(text: str, findings: Sequence[Finding]) -> str:
    if not findings:
        return f"<td>{escape(text)}</td>"
    finding = min(findings, key=lambda each: list(_MARKS).index(each.verdict))
    look, sign = _MARKS[finding.verdict]
    shows_the_truth = finding.verdict == "differs" or finding.matches is False
    truth = f"<br><small>{escape(_right_value(finding))}</small>" if shows_the_truth else ""
    return f'<td class="{look}" title="{finding.verdict}">{escape(text)} {sign}{truth}</td>'


def _marked(table: Checked, sheet: Sheet) -> Iterator[str]:
    """Yield a table as it was read, with each cell's verdict."""
    at = defaultdict(list)
    for finding in table.findings:
        at[finding.entry.row, finding.entry.column].append(finding)
    yield '<div class="wide"><table class="marked">'
    names = "".join(f"<th><small>c{i + 1}</small></th>" for i in range(len(sheet.header)))
    yield f"<tr>{names}</tr>"
    for layer in sheet.layers:
        spans = [(text, len(list(same))) for text, same in groupby(layer)]
        headers = "".join(f'<th colspan="{n}">{escape(text)}</th>' for text, n in spans)
        yield f"<tr>{headers}</tr>"
    for count, (number, cells) in enumerate(sheet.rows):
        own = [at[sheet.in_the_file(number, place)] for place in range(len(cells))]
        if count < _MOST_ROWS or any(x.verdict in FAULTS for each in own for x in each):
            yield "<tr>" + "".join(map(_cell, (cell.text for cell in cells), own)) + "</tr>"
    yield "</table></div>"
    if len(sheet.rows) > _MOST_ROWS:
        yield f"<p>After row {_MOST_ROWS}, only rows with a fault are shown.</p>"


def _meanings(table: Checked) -> Iterator[str]:
    """Yield what each column was taken to hold, and on whose word."""
    groups = defaultdict(list)
    for finding in table.findings:
        statement = finding.statement
        if statement and finding.verdict not in OPEN:
            groups[statement.about([0]), statement.source].append((finding, statement))
    for group in groups.values():
        first, statement = group[0]
        places = {table.place_of(finding) or 0 for finding, _ in group}
        words = f"{column_names(places)} holds {meaning(first)}, {_ON_WHOSE_WORD[statement.source]}"
        yield f"{escape(words)}:<br><code>{escape(statement.about(places))}</code>"


def _tables(tables: Sequence[Checked]) -> Iterator[str]:
    yield "<h2>The tables</h2>"
    yield _items(
        f'<span class="{_MARKS[verdict][0]}">&nbsp;{_MARKS[verdict][1]}&nbsp;</span> {words}'
        for verdict, words in _KEY.items()
    )
    for table in tables:
        if table.sheet and table.findings:
            yield f"<section><h3>{escape(table.title)}</h3>"
            yield from _marked(table, table.sheet)
            yield _items([*_meanings(table), *map(escape, remarks_on(table))])
            yield "</section>"


def _left(tables: Sequence[Checked], notes: Sequence[str]) -> Iterator[str]:
    yield "<h2>What was not checked</h2>"
    left = []
    for table in tables:
        own = [*unchecked(table), *map(about_suggestion, table.suggestions)]
        if table.is_ignored or table.ignored:
            own.append(f"Left out by the reviewer: {column_names(table.ignored) or 'all of it'}.")
        left += [f"{table.label.capitalize()}. {sentence}" for sentence in own]
    if left or notes:
        yield _items(map(escape, [*left, *notes]))
    else:
        yield "<p>Every number of every table was judged, or is a parameter.</p>"


def page_of(path: str, tables: Sequence[Checked], notes: Sequence[str]) -> str:
    """Return the page. It has no script, and loads nothing."""
    name = Path(path).name
    title = escape(f"The tables of {name}")
    lines = [
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{PAGE_MARK}',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{title}</h1><p>{escape(counts_of(tables))}</p>",
        *_errata(tables),
        *_tables(tables),
        *_left(tables, [note.replace(path, name) for note in notes]),
        f"<p><small>Made by consec {consec.__version__}. The right values are proved to the digits",
        "shown, apart from lifetimes, which are found in floating point.</small></p>",
        "</body></html>\n",
    ]
    return "\n".join(lines)
