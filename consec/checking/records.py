"""A finding as a record for JSON, and as a row of a table."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

from consec.checking.about import fields_of
from consec.checking.one_table import Checked, Suggestion
from consec.checking.one_value import FAULTS, OPEN, Finding
from consec.checking.sentences import case, right_value, to_confirm
from consec.display.tables import Table, Verbatim
from consec.exact.printed_numbers import Printed

# One value's findings, ready for JSON. It is Any so that a caller can use a field as what it is.
Record: TypeAlias = dict[str, Any]

_COLUMNS = ("Row", "Case", "Printed", "Right value", "Verdict", "Correct digits", "Likely cause")
_WORST_FIRST = (*FAULTS, *OPEN, "truncated", "agrees", "holds")


def _inferred(table: Checked, suggestion: Suggestion) -> Record:
    left = {x.entry.column for x in table.findings if x.verdict == "not checked"}
    return {
        "reading": suggestion.words,
        "supporting": suggestion.supporting,
        "tried": suggestion.tried,
        "bits": suggestion.bits,
        "slip": None,
        "options": to_confirm(table, suggestion),
        "unjudged_columns": sorted(filter(None, left)),
    }


def _record(table: Checked, finding: Finding) -> Record:
    entry = finding.entry
    place = table.place_of(finding)
    statement = finding.statement
    record: Record = {"table": table.number}
    if table.table.page:
        record["page"] = table.table.page
    record |= {"row": entry.row, "column": entry.column, **fields_of(finding.about)}
    if entry.side:
        record["side"] = entry.side
    record |= {
        "printed": entry.text,
        "value": right_value(finding, 15),
        "verdict": finding.verdict,
        "correct_digits": finding.correct_digits,
        "cause": finding.cause,
        "statement": statement.about([place]) if statement and place is not None else None,
    }
    for column in table.bounds:
        if column.column - 1 == place and entry.side:
            number = entry.column if table.sheet and table.sheet.is_turned else entry.row
            record["bound"] = [] if number in column.exceptions else list(column.names)
    return record


def records_of(table: Checked) -> list[Record]:
    """Return a record for each finding of a table."""
    inferred: dict[int | None, Record] = {
        column - 1: _inferred(table, suggestion)
        for suggestion in table.suggestions
        for column in suggestion.columns
    }
    records = [_record(table, finding) for finding in table.findings]
    for finding, record in zip(table.findings, records, strict=True):
        if finding.verdict == "unconfirmed":
            record |= {
                "matches": finding.matches,
                "inferred": inferred.get(table.place_of(finding)),
            }
    return records


def _row(finding: Finding, has_several: bool) -> list[object]:
    entry = finding.entry
    digits: int | str | None = finding.correct_digits
    if digits is None:
        is_exact = isinstance(entry.printed, Printed) and not entry.printed.unit
        digits = "all" if is_exact and finding.verdict == "agrees" else ""
    cause = finding.cause or ("none found" if finding.verdict == "differs" else "")
    if finding.matches is not None:
        cause = "matches" if finding.matches else finding.cause or "does not match"
    row = entry.row or ""
    return [
        f"{entry.table}:{row}" if has_several else row,
        Verbatim(case(finding)),
        Verbatim(entry.text),
        right_value(finding) or "",
        finding.verdict,
        digits,
        Verbatim(cause),
    ]


def table_of(findings: Sequence[Finding], has_several: bool, most: int | None) -> Table:
    """Return a row for each finding; or for the `most` that are worst, if there are more."""
    if most is not None and len(findings) > most:
        findings = sorted(findings, key=lambda x: _WORST_FIRST.index(x.verdict))[:most]
    rows = [_row(finding, has_several) for finding in findings]
    # Two columns that answer one question are told apart by their numbers.
    cases = Counter((row[0], row[1]) for row in rows)
    for finding, row in zip(findings, rows, strict=True):
        if cases[row[0], row[1]] > 1:
            row[1] = Verbatim(f"{case(finding)} (column {finding.entry.column})")
    return Table(list(_COLUMNS), rows)
