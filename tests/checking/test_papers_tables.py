"""Tables in the notation of the field's papers. The right values come from enumeration."""

from functools import cache
from itertools import product

import pytest
from small_tables import pipes, verdicts

from consec.files.components import read_parts
from consec.statements.vocabulary import said

SYSTEMS = [(2, 6, 0.9), (3, 8, 0.8), (3, 10, 0.6), (4, 9, 0.5)]
CHANCES = 0.5, 0.6, 0.7, 0.8


@cache
def works(k, n, p, ring=False, kind="F", r=None):
    deciding = "F" if kind == "F" else "W"
    no_run = 0
    for state in map("".join, product("WF", repeat=n)):
        row = state + state[: k - 1] if ring else state
        if all(row[i : i + k].count(deciding) < (r or k) for i in range(len(row))):
            no_run += p ** state.count("W") * (1 - p) ** state.count("F")
    return f"{no_run if kind == 'F' else 1 - no_run:.6f}"


def table(header, rows, caption=""):
    return f"{caption}\n\n{pipes(header, *rows)}"


def labelled(header, label):
    return table(
        [header, "p", "R"], [(label.format(k=k, n=n), p, works(k, n, p)) for k, n, p in SYSTEMS]
    )


def two_methods(*headers):
    return table(["k", "n", "p", *headers], [(*s, works(*s), works(*s)) for s in SYSTEMS])


TABLES = {
    "out of": (labelled("System", "{k}-out-of-{n}"), 4),
    "in full": (labelled("Model", "consecutive {k}-out-of-{n}: F system"), 4),
    "Con": (labelled("System", "Con/{k}/{n}:F"), 4),
    "a tuple": (labelled("(k, n)", "({k}, {n})"), 4),
    "a stroke": (labelled("k/n", "{k}/{n}"), 4),
    "a tuple the other way": (labelled("$(n,k)$", "$({n},{k})$"), 4),
    "a tuple with its chance": (
        table(["(n,k,p)", "Exact"], [(f"({n},{k},{p})", works(k, n, p)) for k, n, p in SYSTEMS]),
        4,
    ),
    "layouts and kinds in the names": (
        table(
            ["System", *(f"p={p}" for p in CHANCES)],
            [
                (
                    f"{layout}/Con/3/8:{kind}",
                    *(works(3, 8, p, layout == "Cir", kind) for p in CHANCES),
                )
                for layout, kind in product(("Lin", "Cir"), "FG")
            ],
        ),
        16,
    ),
    "a window": (
        table(
            ["System", "p", "R"],
            [("2-within-consecutive-3-out-of-8:F", 0.8, works(3, 8, 0.8, r=2))],
        ),
        1,
    ),
    "C is consecutive": (
        table(
            ["p", "C(2,8:F)", "C(3,8:F)"], [(p, works(2, 8, p), works(3, 8, p)) for p in CHANCES]
        ),
        8,
    ),
    "C beside L is circular": (
        table(
            ["p", "L(2,8:F)", "C(2,8:F)"],
            [(p, works(2, 8, p), works(2, 8, p, True)) for p in CHANCES],
        ),
        8,
    ),
    "p names the numbers beside it": (
        table(
            ["p", *CHANCES],
            [(f"k={k}", *(works(k, 8, p) for p in CHANCES)) for k in (2, 3)],
            "n = 8",
        ),
        8,
    ),
    "layouts down the side": (
        table(
            ["p", *CHANCES],
            [
                (x, *(works(3, 8, p, x == "Circular") for p in CHANCES))
                for x in ("Linear", "Circular")
            ],
            "Table 2. The consecutive-3-out-of-8:F system",
        ),
        8,
    ),
    "a name in the caption": (
        table(["p", "Reliability"], [(p, works(3, 8, p)) for p in CHANCES], "Table 4. Con/3/8:F"),
        4,
    ),
    "a G ring in the caption": (
        table(
            ["p", "Reliability"],
            [(p, works(3, 8, p, True, "G")) for p in CHANCES],
            "Table 4. The circular consecutive-3-out-of-8:G system",
        ),
        4,
    ),
    "two authors": (two_methods("R (Hwang)", "R (ours)"), 8),
    "two exact methods": (two_methods("Exact (recursion)", "Exact (Markov)"), 8),
}
# In these the words leave something out, such as which number is k, and the values suggest it.
SUGGESTED = {
    "tuples across": (
        table(["p", "(2,8)", "(3,10)"], [(p, works(2, 8, p), works(3, 10, p)) for p in CHANCES]),
        8,
    ),
    "arguments": (
        table(["p", "R(2,8)", "R(3,10)"], [(p, works(2, 8, p), works(3, 10, p)) for p in CHANCES]),
        8,
    ),
    "n runs down": (
        table(
            ["n", "2-out-of-n", "3-out-of-n"],
            [(n, works(2, n, 0.9), works(3, n, 0.9)) for n in (5, 8, 10)],
            "Each component works with chance 0.9.",
        ),
        6,
    ),
    **{
        f"labels with {relation}": (
            table(
                ["Event", "Chance"],
                [
                    (f"P(longest {relation} {k - less})", works(k, 11, 0.5, kind=kind))
                    for k in (2, 3, 4, 5)
                ],
                "Eleven tosses of a coin.",
            ),
            4,
        )
        for relation, less, kind in ((">=", 0, "G"), (">", 1, "G"), ("<", 0, "F"), ("<=", 1, "F"))
    },
}


def with_a_wrong_last_value(text):
    start, _, last = text.rpartition(" 0.")
    return f"{start} 0.{(int(last[0]) + 3) % 10}{last[1:]}"


@pytest.mark.parametrize("form", SUGGESTED)
def test_a_suggestion_is_judged_only_once_it_is_confirmed(checked, form):
    text, count = SUGGESTED[form]
    report = checked(with_a_wrong_last_value(text))
    assert verdicts(report) == {"unconfirmed": count}
    assert [finding.matches for finding in report.findings] == [True] * (count - 1) + [False]
    confirmed = [suggestion.statement for suggestion in report.inferred]
    assert verdicts(checked(text, expect=confirmed)) == {"agrees": count}


def test_a_total_under_the_systems_is_accounted_for(checked):
    text = labelled("System", "Con/{k}/{n}:F") + "| Total | - | 3 |\n"
    assert verdicts(checked(text)) == {"agrees": 4, "not checked": 1}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_in_the_fields_notation(checked, form):
    text, count = TABLES[form]
    assert verdicts(checked(text)) == {"agrees": count}


@pytest.mark.parametrize("form", TABLES)
def test_a_wrong_last_value_is_found(checked, form):
    text, count = TABLES[form]
    in_order = [finding.verdict for finding in checked(with_a_wrong_last_value(text)).findings]
    assert in_order == ["agrees"] * (count - 1) + ["differs"]


def test_bounds_may_be_headed_by_their_authors(checked):
    rows = [(*system, 0.1, works(*system), 0.2) for system in SYSTEMS]
    report = checked(table(["k", "n", "p", "$L_{CN}$", "$R$", "$U_{Fu}$"], rows))
    assert [each.verdict for each in report.findings] == ["holds", "agrees", "wrong side"] * 4


def test_two_methods_are_told_apart_in_the_report(checked):
    cases = [row[1] for row in checked(two_methods("R (Hwang)", "R (ours)")).table().rows]
    assert cases[:2] == [f"R of F line, k=2 n=6 p=0.9 (column {i})" for i in (4, 5)]


def test_columns_with_one_header_are_both_compared_and_neither_passes(checked):
    """A bar over one R is lost in a PDF, and a star is taken for a footnote's mark."""
    text = two_methods("R", "R")
    assert verdicts(checked(text)) == {"unconfirmed": 8}
    assert verdicts(checked(text, columns={"ignore": "#5"})) == {"agrees": 4}


@pytest.mark.parametrize(
    "name",
    [
        "2-consecutive-3-out-of-20:F",
        "(2,2)-out-of-(5,5):F",
        "3-out-of-20.5",
        "R(3,20)",
        "m-Con/3/9",
    ],
)
def test_other_systems_are_not_taken_for_lines(name):
    assert not said(name).is_clear


def test_a_column_that_matches_nothing_is_left_until_it_is_stated(checked):
    rows = [(k, f"{0.4**k:.2%}", f"{0.93 - k / 11:.1%}") for k in range(2, 8)]
    text = table(["Run", "Now", "In 100 games"], rows, "We win 60%.")
    assert verdicts(checked(text)) == {"unconfirmed": 6, "not checked": 6}
    stated = ["c2 = 0.4^c1", "c3 = Linear(c1, 100).unreliability(p=0.6)"]
    assert verdicts(checked(text, expect=stated)) == {"agrees": 6, "differs": 6}


def test_a_life_may_be_restated_in_another_unit(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text("name;MTBF\nA;50000 h (5.7 years)\nB;10⁶ hr (114 yr)\n", encoding="utf-8")
    assert [part.scale for part in read_parts(path)[0]] == [50_000, 10**6]
    for cell in ("5 (1000 h)", "500 h (x2)", "10,000 - 50,000"):
        path.write_text(f"name;MTBF (hours)\nA;{cell}\n", encoding="utf-8")
        with pytest.raises(ValueError, match="must be a number") as error:
            read_parts(path)
        assert cell in str(error.value)
