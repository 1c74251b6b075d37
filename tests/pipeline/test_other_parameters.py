"""Every notebook with a second params file, and the report on a reader's own file."""

import html
import math
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from reference import ROOT

from consec.lessons.schema import SCHEMA
from pipeline import build, params, verify
from pipeline.layout import OWN_SYSTEM, Layout, notebook_names
from pipeline.report import report

pytestmark = pytest.mark.usefixtures("no_kernel")


def run(out, file, name):
    build.build(name, params.load(file)[name], Layout(out))


def page_on(folder, file, **options):
    report(dict.fromkeys(SCHEMA[OWN_SYSTEM], "") | {"components": str(file)} | options, str(folder))
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", notebook_names())
def test_outputs_follow_the_parameters_and_hold_no_claims(tmp_path, name):
    run(tmp_path, ROOT / "tests/data/other-params.yaml", name)
    notebook, figures = tmp_path / f"notebooks/{name}.ipynb", tmp_path / "figures" / name
    assert verify.faults(notebook, figures) == []
    assert "injected-parameters" in notebook.read_text()
    usual = ROOT / "figures" / name
    changed = {
        path.name
        for path in usual.glob("*.csv")
        if (figures / path.name).exists()
        and path.read_bytes() != (figures / path.name).read_bytes()
    }
    assert not (figures / "claims.csv").exists()
    assert changed or name == "00_index"


def test_names_stay_text_in_the_report(tmp_path):
    """This one takes the whole way: the command, a kernel, and each figure's PDF."""
    file = tmp_path / "my parts.csv"
    names = ["<script>alert(1)</script>;0,01", "**$\\frac{$**;0,02", "=1+1;0,005", "弁;0,01"]
    file.write_text("\n".join(["Name;Rate", *names]), encoding="utf-8")
    options = f"--components={file}", "--k=2", "--layout=circular", "--mission_time=10"
    command = [sys.executable, "-m", "pipeline", "--out", tmp_path, "report", *options]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert "B10 life" in page
    assert not any(text in page for text in ("<script", "invented", "https://", str(tmp_path)))
    assert "'=1+1" in (tmp_path / "figures/07_your_own_system/components.csv").read_text()


@pytest.mark.parametrize(("k", "life"), [(1, "mean: 50.000"), (2, "It lasts for ever")])
def test_a_report_on_a_japanese_file_with_a_part_that_never_fails(tmp_path, k, life):
    file = tmp_path / "parts.csv"
    file.write_text("name,rate\nポンプ,0.01\n弁,0\n中継局,0.01\n", encoding="cp932")
    page = page_on(tmp_path, file, k=str(k), mission_time="10", encoding="cp932")
    assert "中継局" in page
    assert life in page


def report_text(folder, file, **options):
    page = page_on(folder, file, k="2", **options)
    return html.unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]*>", "", page))


def test_the_report_holds_findings_and_no_teaching(tmp_path):
    file = tmp_path / "parts.csv"
    file.write_text(
        "Tag,distribution,shape,scale (days),mu,sigma,location (days),age (days),Cost\n"
        "A,weibull,2,100,,,,100,7\nB,weibull,2,100,,,30,,8\nC,lognormal,,100,,0.5,,20,9\n"
    )
    text = report_text(tmp_path, file, mission_time="1200 h", columns="name=Tag")
    wanted = (
        "parts.csv: numbers were ignored in column 9",
        "parts.csv: read 3 rows, with 'Tag' as the name",
        "in a mission of 50 days",
        "Weibull, shape 2.00, scale 100.0, age 100.0",
        "Weibull, shape 2.00, scale 100.0, location 30.00",
        "lognormal, median 100.0, sigma 0.500, age 20.00",
        "0.7135",  # 1 - exp(1 - 1.5^2)
        "0.03921",  # 1 - exp(-0.2^2)
    )
    assert [phrase for phrase in wanted if phrase not in text] == []
    teaching = r"\$|\\|Exercise|Solution|by hand|four pumps|(?:Figure|Table) [A-Z]\b|7\. Your"
    assert re.findall(teaching, text) == []
    assert str(tmp_path) not in text
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == 3
    assert "Read the notes on the file" in answers_of(tmp_path)["The system"]
    saved = pd.read_csv(tmp_path / "figures/07_your_own_system/components.csv")
    assert list(saved["Life"]) == ["Weibull", "Weibull", "lognormal"]
    assert list(saved["age"]) == [100, 0, 20]
    assert (saved["scale"][0], saved["location"][1], saved["sigma"][2]) == (100, 30, 0.5)


def answers_of(folder):
    """Return the list that opens a report, having checked that only headings come before it."""
    page = (folder / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    before, answers, evidence = re.split(r"</?ul>", page, maxsplit=2)
    assert re.sub(r"<[^>]*>|¶", "", before).split() == ["Your", "own", "system", "The", "answers"]
    for target in re.findall(r'href="#(.*?)"', answers):
        assert evidence.count(f'id="{target}"') == 1
    items = re.findall(r"(?s)<li>(.*?)</li>", answers)
    texts = [html.unescape(re.sub(r"<[^>]*>", "", item)) for item in items]
    return dict(text.split(". ", 1) for text in texts)


def test_the_report_opens_with_its_answers(tmp_path):
    """With k = 2, three components fail when the middle one and either end have failed."""
    file = tmp_path / "three.csv"
    file.write_text("name,rate (1/h)\nLeft,0.001\nMiddle,0.003\nRight,0.002\n")
    report_text(tmp_path, file, mission_time="100")
    answers = answers_of(tmp_path)
    assert list(answers) == ["The system", "Reliability", "Life", "Improve first", "Order"]
    assert "line of 3 components that fails when 2 in a row" in answers["The system"]
    assert "notes" not in answers["The system"]

    def unreliability(time, middle=0.003, ends=0.003):
        return math.expm1(-middle * time) * math.expm1(-ends * time)

    fails = unreliability(100)
    assert f"in a mission of 100 hours is {1 - fails:.8f}." in answers["Reliability"]
    assert f"probability of failure, is {fails:.5g}." in answers["Reliability"]
    mean, b10 = map(float, re.findall(r"([0-9.]+) hours", answers["Life"]))
    assert mean == pytest.approx(1 / 0.003 + 1 / 0.003 - 1 / 0.006, rel=1e-4)
    assert unreliability(b10) == pytest.approx(0.1, rel=1e-4)
    assert "Middle (position 2) offers the most" in answers["Improve first"]
    assert f"from {fails:.4g} to 0." in answers["Improve first"]
    best = unreliability(100, middle=0.001, ends=0.005)
    assert (
        f"best order takes the probability of failure from {fails:.4g} to {best:.4g}"
        in answers["Order"]
    )

    curves = pd.read_csv(tmp_path / "figures/07_your_own_system/life.csv")
    drawn = curves[curves["series"] == "unreliability"]
    assert drawn["x"].min() < 100 < drawn["x"].max()
    assert list(drawn["y"]) == pytest.approx([unreliability(x) for x in drawn["x"]], rel=1e-7)
    discs = pd.read_csv(tmp_path / "figures/07_your_own_system/importance.csv")
    written = discs[discs["series"] == "value"]["z"]
    assert written.iloc[1] == pytest.approx(-math.expm1(-0.3), rel=5e-3)


@pytest.mark.parametrize(
    ("chances", "options", "wanted"),
    [
        (
            "0.9 0.9 0.9 0.9",
            {"layout": "circular"},
            {
                "The system": "A ring of 4",
                "Life": "some have a fixed probability",
                "Improve first": "one of 4 components",
                "Order": "No order is better",
            },
        ),
        (
            "1e-20 1e-30 1e-20",
            {"kind": "G"},
            {
                "The system": "works when 2 in a row work",
                "Improve first": "perfect takes the reliability from 2.000e-50 to 2.000e-20",
                "Order": "takes the reliability from 2.000e-50 to 1.000e-40",
            },
        ),
        ("1 1", {}, {"Life": "It lasts for ever", "Improve first": "No single upgrade"}),
    ],
    ids=["identical", "nearly sure to fail", "perfect"],
)
def test_the_answers_on_a_system_without_lives(tmp_path, chances, options, wanted):
    file = tmp_path / "parts.csv"
    file.write_text("\n".join(["p", *chances.split()]))
    report_text(tmp_path, file, **options)
    answers = answers_of(tmp_path)
    assert [topic for topic, phrase in wanted.items() if phrase not in answers[topic]] == []
    assert "mission" not in answers["Reliability"]


@pytest.mark.parametrize(
    ("rows", "columns", "found"),
    [
        ("k,n,q,Floor\n2,10,0.1,0.9135\n2,10,0.2,0.6925\n", "{lower: Floor}", "every one holds"),
        ("k,n,q,unreliability,Cost\n2,100,0.5,>99%,3\n", "{}", "1 agree"),
        ("n,p,alpha,critical\n10,0.5,0.05,7\n", "{}", "1 differ"),
    ],
    ids=["bounds", "inequality", "critical"],
)
def test_a_readers_table_may_be_of_any_kind(tmp_path, rows, columns, found):
    name, file = "06_published_values", tmp_path / "params.yaml"
    (tmp_path / "mine.csv").write_text(rows)
    file.write_text(f"{name}: {{table: mine.csv, columns: {columns}}}")
    run(tmp_path / "out", file, name)
    cells = nbformat.read(tmp_path / f"out/notebooks/{name}.ipynb", 4).cells
    (own,) = (cell for cell in cells if '"your_table"' in cell.source)
    text = " ".join(output.data["text/markdown"] for output in own.outputs).replace("\\", "")
    assert found in text
    assert "mine.csv: read" in text
    assert str(tmp_path) not in text
    saved = pd.read_csv(tmp_path / f"out/figures/{name}/your_table.csv")
    numeric = set(saved.select_dtypes("number"))
    assert {"Row", "Printed", "Right value", "Correct digits", "n", "p"} <= numeric


def test_a_readers_values_are_saved_as_numbers_beside_their_text(tmp_path):
    name, file = "06_published_values", tmp_path / "params.yaml"
    texts = [">99%", "65/128", "50.8%", "1 in 8", "2^-3", "1.0e-2000000"]
    cases = ["2,100,1/2", "3,10,1/2", "3,10,1/2", "3,3,1/2", "3,3,1/3", "2000000,2000000,0.1"]
    rows = [f"{case},{text}" for case, text in zip(cases, texts, strict=True)]
    (tmp_path / "mine.csv").write_text("\n".join(["k,n,q,unreliability", *rows]))
    file.write_text(f"{name}: {{table: mine.csv}}")
    run(tmp_path / "out", file, name)
    path = tmp_path / f"out/figures/{name}/your_table.csv"
    saved = pd.read_csv(path)
    assert list(saved["text"]) == texts
    assert list(saved["Printed"]) == [0.99, 65 / 128, 0.508, 0.125, 0.125, 0]
    assert list(saved["relation"]) == [">", *["equals"] * 5]
    assert saved["p"][4] == pytest.approx(2 / 3)
    assert pd.read_csv(path, dtype=str)["Printed"][5] == "1.0e-2000000"
