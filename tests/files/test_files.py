"""Files as people save them give the same result as clean ones, or an error that says where."""

import datetime
from fractions import Fraction

import openpyxl
import pytest
from reference import EXAMPLES, ROOT, agree

from consec import check
from consec.display.tables import Table, Verbatim
from consec.files.components import read_parts
from consec.files.links import read_link_file

CLEAN = "k,n,p,reliability\n3,1000,0.9,0.406\n3,10,0.5,0.4920\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        (tmp_path / "table").write_bytes(content.encode(encoding))
        return tmp_path / "table"

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for i, row in enumerate(rows, 2):
                for j, cell in enumerate(row, 2):
                    value, number_format = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.cell(i, j, value).number_format = number_format
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def essence(report):
    return [(r["k"], r["n"], r["p"], r["verdict"], r["correct_digits"]) for r in report.records()]


EXPECTED = [(3, 1000, "0.9", "agrees", 3), (3, 10, "0.5", "differs", 3)]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
        CLEAN.replace("1000", '"1,000"'),
        CLEAN.replace("1000", "1\xa0000"),
        CLEAN.replace("1000", "1e3").replace("3,10,", "3.0,10^1,"),
        "Table 2: k, n and p, from Hélène and Noël [3]\n\n,,,\n"
        + CLEAN.replace("\n3,10,", "\n\n,,\n# a remark\n3,10,"),
        ' K , N ,"P", Reliability ,Note\n3,1000,90%,40.6 %,"a, b"\n3,10,1/2,4.920e-1\n',
        "k,n,q (%),R [%]\n3,1000,10,40.6\n3,10,50,49.20\n",
        "k;n;q;reliability;layout;kind\n3;1000;0,1;4,06 × 10^–1;Linear;f\n3;10;,5;0,4920;line;F\n",
        "| k | n | p | R |\n|--:|---|---|---|\n| 3 | 1000 | 0.9 | 0.406 |\n| 3 | 10 | 0.5 | 0.4920 "
        "|\n",
        "k,n,p=0.9,q = 0.5\n3,1000,0.406,\n3,10,-,0.4920\n",
        "k,n\\p,0.9,0.5\n3,1000,0.406,\n3,10,,0.4920\n",
        ",,p,\nk,n,0.9,0.5\n3,1000,0.406,\n3,10,,0.4920\n",
        "k,n,p,\n,,0.9,0.5\n3,1000,0.406,\n3,10,,0.4920\n",
        "Reliability, from Müller et Désiré’s paper\n"
        "k;n\\p;9×10^-1;5e–1\n3;1000;4.06×10-1;\n3;10;;0.4920\n3;11;-;-\n",
        "k,n,p=90% (%),p 0.5\n3,1000,40.6,\n3,10,,0.4920\n",
        "k = 3, linear\n" + CLEAN,
        "k,p,1000,10\n3,0.9,0.406,\n3,0.5,,0.4920\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_messy_tables(saved, text, encoding):
    assert essence(check(saved(text, encoding))) == EXPECTED


def test_a_workbook_is_judged_to_its_number_formats(workbook):
    rows = [
        ["A title"],
        [],
        ["k", "n", "p", "R"],
        [3, (1000, "#,##0"), (0.9, "0%"), (0.40551, "0.0%")],
        [3, 10, (0.5, "0"), (0.492, "0.000E+00")],
    ]
    assert essence(check(workbook(data=rows))) == EXPECTED
    assert essence(check(workbook(a=rows, b=rows))) == 2 * EXPECTED
    assert essence(check(workbook(a=rows[:4], b=rows), sheet="b")) == EXPECTED
    with pytest.raises(ValueError, match=r"row 3, column 4 \('p'\).*must be a number"):
        check(workbook(a=[rows[2], [3, 10, (datetime.date(2020, 1, 2), "d/m"), 0.5]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("k,n,p,R\n", "no rows"),
        ("k,n,p,R,\n2,10,0.9,0,919747\n", "row 2, column 4.*decimal comma"),
        ('k,n,p,R,x\n2,9,0.9,0.5,"\n2,9,0.9,0.5,"\n2,9,0.9,0.5,a\n', "row 2.*never closed"),
        ("k,n,p,R\n3,10,,0.5\n", "row 2, column 3.*empty"),
        ("k,n,p\n3,10,0.5\n", "no column of values"),
        ("k,p,R\n3,0.5,0.5\n", "row 2.*n is not given"),
        ("k,n,p,R\n3,10,0,5,0,49\n", "row 2, column 5.*more cells"),
        ("k,n,p,R\n3,10,0.5,\n", r"row 2, column 4 \('R'\): the cell is empty"),
        ("k,n,p,R\n\n3,10,90,0.5\n", r"row 3, column 3 \('p'\).*add %"),
        ("k,n,p,R\n3,10,0.5,n/a\n", "row 2, column 4.*'n/a'"),
        ("k,n,p,R\n3,1.000,0.5,0.5\n", "row 2, column 2.*thousands separator or a decimal"),
        ("k;n;p;R\n3;1,000;1/2;1/2\n", "row 2, column 2.*thousands separator or a decimal"),
        ("k,n,p,R\n3,1e999999999,0.5,0.5\n", "row 2, column 2.*limit"),
        ("k,n,p,q,R\n3,10,0.5,0.4,0.5\n", "row 2, column 4.*must agree"),
        ("k,n,p,p,R\n3,10,0.5,0.5,0.5\n", "more than one column for p"),
        ("k,n,p,R,layout\n3,10,0.5,0.5,star\n", "row 2, column 5.*star"),
        ("k,n,0.9,0.5\n3,10,0.99,0.49\n", "give across="),
        ('k,n,p,R,note\n3,10,0.5,0.5,"open\n3,11,0.5,0.5,x\n', "never closed"),
        ("PK\x03\x04 broken", "xlsx"),
    ],
)
def test_faults_name_the_place_and_the_cause(saved, text, message):
    with pytest.raises(ValueError, match=message):
        check(saved(text))


def test_a_row_that_cannot_be_read_leaves_the_others_judged(saved):
    report = check(saved("k,n,p,R,layout\n2,16,0.6,0.1169,ring\n2,16,0.6,0.1169,\n"))
    assert [(f.entry.row, f.verdict) for f in report.findings] == [
        (2, "agrees"),
        (3, "not checked"),
    ]
    assert report.findings[1].cause == "column 5 ('layout'): the cell is empty"
    assert report.status == 3


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ("3,10,0.5,0.492187,", "agrees"),  # An exact tie goes either way.
        ("3,10,0.5,0.492188,", "agrees"),
        ("1,2,0.7,0.48,", "differs"),  # Exactly one unit below is not a truncation.
        ("1,2,1/3,1/9,", "agrees"),
        ("3,10,0.5,0.4921,", "truncated"),
        ("3,10,0.5,−0.49,", "differs"),
        ("3,100,1-1e-300,0.9999,", "truncated"),
        ("3,100,1-1e-300,1.0000,", "agrees"),
        ("3,100,1-1e-300,1/1,", "differs"),
        ("3,100,1-1e-300,,9.80e-899", "agrees"),
        ("3,100,1-1e-300,,9.79e-899", "truncated"),
        ("3,1e18,0.5,0.0000,", "agrees"),
        ("3,1e18,0.5,0/1,", "differs"),
        ("3,2,0.5,0.999,", "differs"),
        ("2,10,0.9,0,", "differs"),
        ("3,100,1-1e-10,,0.0000e+00", "differs"),
        ("3,2,0.5,,0.0000e+00", "agrees"),
    ],
)
def test_verdicts_at_the_edges(saved, row, verdict):
    assert [f.verdict for f in check(saved(f"k,n,p,R,U\n{row}\n")).findings] == [verdict]


def test_each_mistake_is_named():
    report = check(EXAMPLES / "slips.csv")
    assert [f.verdict for f in report.findings] == ["agrees"] * 3 + ["truncated"] + ["differs"] * 5
    starts = [
        "p and q swapped",
        "R for 1 - R",
        "k off by one",
        "circle for line",
        "a bound used as exact: chiang_niu_lower",
    ]
    assert all(
        f.cause.startswith(start) for f, start in zip(report.findings[4:], starts, strict=True)
    )
    assert "| differs |" in report._repr_markdown_()
    assert [f.cause for f in check(EXAMPLES / "lin-2004.csv").findings[2:]] == [
        "float rounding in the last digits"
    ] * 2


def test_components(saved):
    text = "Name;p;Shape;Scale;Rate;MTTF\n"
    text += "Pompe à eau réfrigérée;99,5 %\nB;;2;12.500\nC;;;;0,001\n;;;;;500\n"
    parts, notes = read_parts(saved(text, "cp1252"))
    assert [(x.name, x.p, x.shape, x.scale) for x in parts[1:]] == [
        ("B", None, 2, 12500),
        ("C", None, 1, 1000),
        ("4", None, 1, 500),
    ]
    assert (parts[0].name, parts[0].chance(None)) == (
        "Pompe à eau réfrigérée",
        Fraction(199, 200),
    )
    assert agree(1 - parts[1].chance("1e-96"), "6.4e-201", 40)
    assert "cp1252" in notes[0]
    assert [x.p for x in read_parts(saved("q\n0,25\n0,5\n"))[0]] == [0.75, 0.5]
    for bad, message in [
        ("name,shape\nA,2\n", "row 2.*got shape"),
        ("name,rate\nA,-1\n", "row 2, column 2"),
        ("0.9\n0.8\n", "no header"),
        ("name,rate\nA,1\nB,2\nTotal,3\n", "row 4.*looks like a summary"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_parts(saved(bad))
    with pytest.raises(ValueError, match=r"row 3: the link \(0, 1\)"):
        read_link_file(saved("from,to,p\n0,1,0.5\n0,1,0.6\n"))


def test_the_first_format_of_component_files_still_opens():
    assert read_parts(EXAMPLES / "pumps.csv")[0][4].scale == 5200


def test_a_users_text_stays_text():
    table = Table(["name"], [[Verbatim(r"=a|b *c* <i> $x$ \input{y} 5%" + "\x1b[31m\nz")]])
    assert table.csv().splitlines()[1].startswith("'=a|b")
    assert r"a\|b \*c\* &lt;i&gt; <span>\$</span>x" in table.markdown()
    assert r"\$x\$ \textbackslash{}input\{y\} 5\%" in table.latex()
    for written in (table.text(), table.csv(), table.markdown(), table.latex()):
        assert "\x1b" not in written
        assert "\nz" not in written


def test_code_pages(saved):
    name = "Водонапорная башня"
    assert read_parts(saved(f"name,p\n{name},0.9\n", "cp1251"))[0][0].name == name
    assert read_parts(saved("name,p\n泵站,0.9\n", "gbk"), encoding="gbk")[0][0].name == "泵站"
    with pytest.raises(ValueError, match="cannot be read as text"):
        read_parts(saved("name,p\n泵站,0.9\n", "gbk"), encoding="utf-8")


def test_only_columns_that_are_read_decide_and_the_rest_are_named(saved):
    with pytest.raises(ValueError, match=r"write 1500 or 1\.5000"):
        read_parts(saved("name;mttf;section\n1.1;1.500;1.1\n"))
    parts, notes = read_parts(saved("name,shape,Scale (h),cost\n7,1.125,2.000,500\n"))
    assert (parts[0].shape, parts[0].scale) == (1.125, 2)
    assert notes[0].endswith("ignored in column 4 ('cost')")
    both = check(saved("k,n,p,Reliability,R\n2,10,0.9,0.92,0.5\n"))
    assert [finding.verdict for finding in both.findings] == ["agrees", "differs"]
    with pytest.raises(ValueError, match="it has 'name', 'probability'"):
        read_parts(saved("name,probability\nA,0.9\n"))


def test_a_workbook_reads_as_it_displays(workbook):
    rows = [
        ["k", "n", "q", "R"],
        [2, 10, (10, '0"%"'), (0.9197, "0.########")],
        [None, 10, 0.1, (91.97, r"0.00\%")],
    ]
    book = openpyxl.load_workbook(path := workbook(data=rows))
    book["data"].merge_cells("B3:B4")
    book.save(path)
    assert essence(check(path)) == [(2, 10, "0.9", "agrees", 4)] * 2


def test_a_component_with_a_rate_of_zero_never_fails(saved):
    parts, _ = read_parts(saved("name,rate\nA,0\nB,0.5\n"))
    assert [part.chance(10**9) for part in parts] == [1, 0]
    with pytest.raises(ValueError, match="mttf must be from"):
        read_parts(saved("name,mttf\nA,0\n"))


@pytest.mark.parametrize("option", [{"values": "unreliability"}, {"across": "p"}])
def test_an_option_for_wide_tables_is_not_dropped_in_silence(saved, option):
    assert check(saved(CLEAN)).notes == []
    assert "was not used" in check(saved(CLEAN), **option).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "rate (per year),unit\n0,a\n0,b",
        "Pump station data, 2020\nname;rate (1/h)\nMill;0\nFord;0",
        "p year\n1 2020\n1 2021",
    ],
)
def test_more_component_files_of_the_first_format(saved, text):
    assert [part.p for part in read_parts(saved(text))[0]] == [1, 1]


def test_a_title_with_a_comma_and_an_empty_column(saved):
    text = "Station data, 2020\nby,k,n,p,R,shape\na,3,1000,0.9,0.406,\nb,3,10,0.5,0.4920,"
    assert essence(check(saved(text))) == EXPECTED


def test_lives_with_no_unit_still_open():
    """The example as it was first released, before its header named a unit."""
    bare, _ = read_parts(ROOT / "tests/data/pumps-v1.csv")
    in_hours, _ = read_parts(EXAMPLES / "pumps.csv")
    assert (len(bare), bare[4].scale) == (12, 5200)
    assert [part.chance(2000) for part in bare] == [part.chance("2000 h") for part in in_hours]
