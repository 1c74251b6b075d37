"""One limit: a question is refused for memory or a known cost, and otherwise runs, with a bar."""

import re
import sys

import numpy as np
import pytest
from reference import agree
from scipy.stats import expon

from consec import (
    Dependent,
    Grid,
    Linear,
    LongestRun,
    Network,
    Repeating,
    RunCount,
    TooLarge,
    Wait,
    Window,
)
from consec.exact import progress
from consec.exact.limit import VARIABLE
from consec.rules import within, word

COSTLY = {
    "exact": lambda: Window(3, 8, 400).reliability(q="0.1", exact=True),
    "a ring": lambda: Window(3, 6, 300, True).reliability(q=np.linspace(0.1, 0.3, 300)),
    "a network": lambda: Network(5, 200).reliability(p=np.linspace(0.5, 1, 200), links=0.9),
    "a count": lambda: RunCount(4, 10**4, Dependent("0.9", "0.5"), "overlapping").cdf(30),
    "coefficients": lambda: Window(3, 6, 200).coefficients()[150],
}


@pytest.mark.parametrize("ask", COSTLY.values(), ids=COSTLY)
def test_the_setting_that_a_refusal_names_is_enough(monkeypatch, ask):
    expected = ask()
    monkeypatch.setenv(VARIABLE, "1e-7")
    with pytest.raises(TooLarge, match=f"{VARIABLE}=") as refusal:
        ask()
    monkeypatch.setenv(VARIABLE, re.search(f"{VARIABLE}=([0-9]+)", str(refusal.value))[1])
    assert ask() == expected


@pytest.mark.parametrize(
    "ask",
    [
        lambda: Window(30, 60, 10**6).reliability(q="0.3"),
        lambda: Window(2, 10**6, 10**9).reliability(q="1e-8"),
        lambda: Grid((2, 2), (60, 60)).reliability(q="0.3"),
        lambda: Network(40, 100).reliability(p=0.9, links=0.9),
        lambda: Wait(within("H", 2, 10**6), {"H": "1e-6", "T": None}).mean(),
        lambda: Wait(word("HT" * 50_000), {"H": "1/2", "T": None}).mean(),
    ],
)
def test_what_needs_too_much_memory_is_refused(ask):
    with pytest.raises(TooLarge, match="past the limit"):
        ask()


def test_many_exact_values_that_make_one_answer_share_the_limit():
    with pytest.raises(TooLarge, match="past the limit"):
        Network(6, 1000).mttf(expon(), links="0.9", exact=True)


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv(VARIABLE, "much")
    with pytest.raises(ValueError, match=f"{VARIABLE} must be a positive number"):
        Window(3, 8, 400).reliability(q="0.1", exact=True)


def test_a_question_of_many_values_is_not_refused_for_their_number(monkeypatch):
    monkeypatch.setenv(VARIABLE, "0.001")
    works, _ = Window(3, 6, 10**4).sweep(q=np.linspace(0.01, 0.05, 200))
    assert (np.diff(works) < 0).all()
    assert Window(3, 6, 10**4).mttf(expon()) > 0


def test_a_wide_network_with_perfect_links_is_its_line():
    assert agree(Network(30, 10**9).unreliability(q="0.5"), LongestRun(10**9, "0.5").sf(29), 15)
    assert Network(30, 100).reliability(q="1/2", exact=True) == 1 - LongestRun(100, "1/2").sf(
        29, exact=True
    )
    assert Network(30, 100).sweep(q=[0.5])[1] == pytest.approx(Linear(30, 100).sweep(q=[0.5])[1])


def test_a_link_that_never_works_changes_nothing():
    links = ["0.9", "0.5", "0.3"]
    expected = Network(3, 60).unreliability(p="0.75", links=links, exact=True)
    assert agree(Network(12, 60).unreliability(p="0.75", links=links + [0] * 9), expected, 15)


def slow_sweep(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    return Window(3, 6, 10**4).unreliability(q=Repeating(["0.01", "0.02"]), exact=True)


def test_slow_work_shows_a_bar_in_a_terminal_and_not_in_a_pipe(monkeypatch, capsys):
    monkeypatch.delenv(progress.HIDDEN, raising=False)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    expected = slow_sweep(monkeypatch)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert slow_sweep(monkeypatch) == expected
    assert "%|" in capsys.readouterr().err
