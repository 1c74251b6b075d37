"""A statement says what a column holds. Every reading of a table has this one form."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property, lru_cache
from typing import TypeAlias

from consec.exact.inputs import refuse_past, shown
from consec.formulas import library
from consec.formulas.syntax import FUNCTIONS, Formula, FormulaError, parse

# Lines of statements; or for each column, as "c2" or "c6 <=", a formula or any function.
Expect: TypeAlias = str | Sequence[str] | Mapping[str, str | Callable[..., object]]

MAX_STATEMENTS = 1000
SIDES = {"=": "", "<=": "lower", "≤": "lower", ">=": "upper", "≥": "upper"}
RELATIONS = {"": "=", "lower": "<=", "upper": ">="}
_SPAN = r"c[0-9]{1,5}(?:\s*:\s*c[0-9]{1,5})?"
_COLUMNS = rf"{_SPAN}(?:\s*,\s*{_SPAN})*"
_OF_COLUMNS = re.compile(rf"(?P<columns>{_COLUMNS})\s*(?P<relation><=|>=|[=≤≥])")
_OF_A_NAME = re.compile(r"(?P<name>[A-Za-z][A-Za-z0-9_]*)\s*=(?!=)")
_IGNORE = re.compile(rf"ignore(?:\s+(?P<columns>{_COLUMNS}))?")
_PIECE = re.compile(r"""(?:"[^"\n]*"|'[^'\n]*'|[^;#\n])+|#[^\n]*""")
# The answers to these are lengths, counts or times, and not probabilities.
_NOT_PROBABILITIES = r"\b(?:mean|median|var|std|ppf|isf|mttf|life_quantile|coefficients|\w+_wait)\("


class Source(Enum):
    """Where a statement comes from, which decides what its verdicts are worth."""

    USER = "you"
    WORDS = "the headers and the caption"
    VALUES = "a suggestion from the values"


@dataclass(frozen=True, eq=False)
class Statement:
    """What the values of a column are, or which `side` of it they lie on.

    Attributes:
        right: The right side, as it is written.
        formula: That side parsed, or a function that takes names as its arguments.
        doubt: Why it may be a misreading, if it may be. It is then withdrawn if most values fail.
        unread: What was not read, and might change it. It then passes no value.
        assumed: What it takes for granted, among "layout", "kind" and "quantity".
        quantity: What the words call it, if it comes from them.
    """

    right: str
    formula: Formula | Callable[..., object]
    side: str = ""
    source: Source = Source.USER
    doubt: str = ""
    assumed: frozenset[str] = frozenset()
    quantity: str = ""
    unread: str = ""

    @cached_property
    def needs(self) -> frozenset[str]:
        """The names that it takes from the table."""
        if isinstance(self.formula, Formula):
            return self.formula.needs
        parameters = inspect.signature(self.formula).parameters.values()
        plain = [x for x in parameters if x.kind not in (x.VAR_KEYWORD, x.VAR_POSITIONAL)]
        return frozenset(x.name for x in plain if x.default is x.empty)

    @cached_property
    def is_of_probabilities(self) -> bool:
        """Whether its values are probabilities, as far as its questions show."""
        return re.search(_NOT_PROBABILITIES, self.about([0])) is None

    def about(self, places: Iterable[int]) -> str:
        """Return it as a line about these columns, after any names that it uses."""
        lines = _definitions(self.formula) if isinstance(self.formula, Formula) else []
        return "; ".join([*lines, f"{column_names(places)} {RELATIONS[self.side]} {self.right}"])


def _definitions(formula: Formula) -> list[str]:
    """Return the lines that define the names in a formula, the earliest first."""
    used = {id(formula): formula}
    for each in reversed(list(formula.defined.values())):
        if any(each is x.defined.get(name.id) for x in used.values() for name in x.variables):
            used[id(each)] = each
    return [each.text for each in reversed(used.values())][:-1]


def column_names(places: Iterable[int]) -> str:
    """Name columns as a statement does.

    >>> column_names([1, 2, 3, 6])
    'c2:c4, c7'
    """
    spans: list[list[int]] = []
    for place in sorted(places):
        if spans and spans[-1][1] == place:
            spans[-1][1] = place + 1
        else:
            spans.append([place + 1, place + 1])
    return ", ".join(f"c{first}" if first == last else f"c{first}:c{last}" for first, last in spans)


@lru_cache(maxsize=1024)
def formula_of(text: str, start: int = 0) -> Formula:
    """Parse a formula over the library's names."""
    return parse(text, start, library.names(), library.METHODS)


@dataclass
class Stated:
    """What a user has said of one table.

    Attributes:
        columns: The statement for each place, or None if that column is ignored.
        in_comments: The same from the file's own comments, which never go before its words.
    """

    columns: dict[int, Statement | None] = field(default_factory=dict)
    in_comments: dict[int, Statement | None] = field(default_factory=dict)
    is_ignored: bool = False
    is_sideways: bool = False
    _defined: dict[str, Formula] = field(default_factory=dict)

    def _say(self, line: str, columns: str, statement: Statement | None) -> None:
        for span in columns.split(","):
            ends = [int(number) for number in re.findall("[0-9]+", span)]
            if not 1 <= ends[0] <= ends[-1]:
                raise FormulaError(line, line.find(span), "columns count from c1, left to right")
            for place in range(ends[0] - 1, ends[-1]):
                if place in self.columns:
                    raise FormulaError(line, line.find(span), f"c{place + 1} is stated twice")
                if statement and f"c{place + 1}" in statement.needs:
                    reason = f"c{place + 1} cannot be checked against itself"
                    raise FormulaError(line, line.find(span), reason)
                self.columns[place] = statement

    def _formula(self, line: str, start: int) -> Formula:
        return replace(formula_of(line, start), defined=dict(self._defined))

    def _define(self, line: str, name: str, start: int) -> None:
        if name in FUNCTIONS or name in library.names():
            raise FormulaError(line, 0, f"{name} already has a meaning")
        formula = self._formula(line, start)
        self._defined.pop(name, None)
        self._defined[name] = formula
        if name in ("p", "q"):  # The other follows it.
            other = "q" if name == "p" else "p"
            self._defined.pop(other, None)
            self._defined[other] = self._formula(f"{other} = 1 - {name}", 3)

    def _add_line(self, line: str) -> None:
        refuse_past(MAX_STATEMENTS, len(self._defined), "the number of names", "use fewer")
        ignored = _IGNORE.fullmatch(line)
        of_columns = _OF_COLUMNS.match(line)
        of_a_name = _OF_A_NAME.match(line)
        if line == "sideways":
            self.is_sideways = True
        elif ignored and ignored["columns"]:
            self._say(line, ignored["columns"], None)
        elif ignored:
            self.is_ignored = True
        elif of_columns:
            formula = self._formula(line, of_columns.end())
            right = line[of_columns.end() :].strip()
            side = SIDES[of_columns["relation"]]
            self._say(line, of_columns["columns"], Statement(right, formula, side))
        elif of_a_name:
            self._define(line, of_a_name["name"], of_a_name.end())
        else:
            forms = "`c2 = FORMULA`, `c2:c4 <= FORMULA`, `NAME = FORMULA` or `ignore c3`"
            raise FormulaError(line, 0, f"a statement is such as {forms}")

    def add(self, text: str) -> None:
        """Take in statements, each on a line or after a semicolon. # starts a comment."""
        for piece in _PIECE.findall(text):
            if piece.strip() and not piece.startswith("#"):
                self._add_line(piece.strip())

    def add_expected(self, expect: Expect) -> None:
        """Take in the argument `expect` of `check`."""
        if not isinstance(expect, Mapping):
            for line in [expect] if isinstance(expect, str) else expect:
                if not isinstance(line, str):
                    raise TypeError(f"a statement is text, such as 'c2 = ...'; got {shown(line)}")
                self.add(line)
            return
        for left, right in expect.items():
            start = str(left).strip()
            start += "" if start.endswith(tuple(SIDES)) else " ="
            of_columns = _OF_COLUMNS.fullmatch(start)
            if isinstance(right, str):
                self.add(f"ignore {left}" if right == "ignore" else f"{start} {right}")
            elif callable(right) and of_columns:
                name = getattr(right, "__name__", "function")
                statement = Statement(name, right, SIDES[of_columns["relation"]])
                written = f"{name}({', '.join(sorted(statement.needs))})"
                self._say(start, of_columns["columns"], replace(statement, right=written))
            else:
                raise TypeError(
                    "expect must map a column such as 'c2' to a formula or a function; "
                    f"got {shown(left)}: {shown(right)}"
                )
