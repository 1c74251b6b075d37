"""Tables in a PDF are cut by where their characters stand."""

import matplotlib
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from reference import reliability
from small_tables import verdicts

from consec import check
from consec.files.formats import pdf

CAPTION = "Table {}. Reliability of a linear consecutive-{}-out-of-n:F system"


@pytest.fixture
def typeset(tmp_path):
    """Write pages, each a list of (x, y, text) or (x, y, text, size), in points from the top."""

    def write(*pages):
        with matplotlib.rc_context({"pdf.fonttype": 42}), PdfPages(tmp_path / "paper.pdf") as file:
            for page in pages:
                figure = Figure(figsize=(600 / 72, 800 / 72))
                for x, y, text, *size in page:
                    figure.text(x / 600, 1 - y / 800, text, size=size[0] if size else 9)
                if not page:
                    figure.figimage([[0, 1], [1, 0]])
                file.savefig(figure)
        return tmp_path / "paper.pdf"

    return write


def grid(rows, left=100, top=100, width=70):
    return [
        (left + width * j, top + 12 * i, str(text))
        for i, row in enumerate(rows)
        for j, text in enumerate(row)
        if text != ""
    ]


def values(k, ns):
    return [[n, *(f"{reliability(k, [p] * n):.5f}" for p in (0.7, 0.9))] for n in ns]


HEADER = ["n", "p = 0.7", "p = 0.9"]


@pytest.mark.parametrize("y", [82, 160], ids=["above", "below"])
def test_a_caption_and_not_a_running_head_says_what_a_table_is(typeset, y):
    head = [(100, 30, "Journal of Examples 12"), (500, 30, "347")]
    page = [*head, (100, y, CAPTION.format(1, 2)), *grid([HEADER, *values(2, (4, 5, 6))])]
    assert verdicts(check(typeset(page))) == {"agrees": 6}


@pytest.mark.parametrize(("header", "status"), [(r"$R$", 0), (r"$\overline{R}$", 3)])
def test_an_r_with_a_bar_is_not_taken_for_the_reliability(typeset, header, status):
    rows = [["n", "p", header], *([n, 0.7, value] for n, value, _ in values(2, (4, 5, 6, 7)))]
    assert check(typeset([(100, 82, CAPTION.format(1, 2)), *grid(rows)])).status == status


def test_the_foot_of_a_page_does_not_shift_the_cells_of_a_row_with_gaps(typeset):
    rows = [HEADER, *values(2, (4, 5, 6))]
    rows[2][1] = ""
    foot = [(100, 170, "Some Journal of Examples, volume"), (280, 170, "ISSN 1234-5678")]
    report = check(typeset([(100, 82, CAPTION.format(1, 2)), *grid(rows), *foot]))
    assert verdicts(report) == {"agrees": 5}


def test_a_table_runs_over_a_page(typeset):
    first = [(100, 682, CAPTION.format(1, 3)), *grid([HEADER, *values(3, (4, 5, 6))], top=700)]
    second = grid([HEADER, *values(3, (7, 8, 9))], top=60)
    report = check(typeset(first, second))
    assert (verdicts(report), len(report.tables)) == ({"agrees": 12}, 1)


def test_tables_side_by_side_are_parted(typeset):
    page = []
    for k, left in ((2, 40), (3, 330)):
        page += [(left, 82, f"Table {k}. Reliability of Con/{k}/n:F")]
        page += grid([HEADER, *values(k, (5, 6, 7))], left)
    report = check(typeset(page))
    assert (verdicts(report), len(report.tables)) == ({"agrees": 12}, 2)


def test_raised_digits_are_an_exponent(typeset):
    page = [*grid([["k", "n", "q", "U"], [2, 2, 0.01, "1.0 × 10"]]), (350, 108, "−4", 6)]
    page += [*grid([[3, 3, 0.01, "1.0 × 10"]], top=124), (350, 120, "−5", 6)]
    assert [x.verdict for x in check(typeset(page)).findings] == ["agrees", "differs"]


def test_a_header_spans_the_columns_that_it_is_centred_over(typeset):
    rows = [
        [n, *(f"{reliability(2, [p] * n, ring):.5f}" for p in (0.7, 0.9) for ring in (False, True))]
        for n in (4, 5, 6)
    ]
    page = [(100, 70, "Table 1. Reliability for k = 2"), (207, 88, "p = 0.7"), (347, 88, "p = 0.9")]
    page += grid([["n", "Linear", "Circular", "Linear", "Circular"], *rows])
    assert verdicts(check(typeset(page))) == {"agrees": 12}


def test_a_picture_is_refused_and_never_passed_over(typeset):
    with pytest.raises(ValueError, match="has no text"):
        check(typeset([]))
    page = [(100, 82, CAPTION.format(1, 2)), *grid([HEADER, *values(2, (4, 5, 6))])]
    file = typeset(page, [])
    assert (check(file).status, check(file, page=1).status) == (3, 0)


def test_a_caption_with_no_table_under_it_is_reported(typeset):
    page = [(100, 82, CAPTION.format(1, 2)), *grid([HEADER, *values(2, (4, 5, 6))])]
    report = check(typeset(page, [(100, 82, CAPTION.format(2, 3))]))
    assert (report.status, "table 2 (page 2)" in report.summary()) == (3, True)


def test_too_many_pages_are_refused(typeset, monkeypatch):
    monkeypatch.setattr(pdf, "MAX_PAGES", 1)
    with pytest.raises(ValueError, match="number of pages"):
        check(typeset([], []))
