import math
import random
from fractions import Fraction

import numpy as np
import pytest
import reference
from reference import agree

from consec import Circular, Linear, Network
from consec.display.plotted import plotted_data


def by_definition(system, ps, measure):
    def fails(i=None, value=None):
        changed = [value if j == i else p for j, p in enumerate(ps)]
        return Fraction(1 - reference.reliability(system.k, changed, system.circular, system.kind))

    u = fails()
    formula = {
        "birnbaum": lambda down, up: down - up,
        "structural": lambda down, up: down - up,
        "improvement_potential": lambda down, up: u - up,
        "criticality": lambda down, up: (u - up) / u,
        "risk_achievement_worth": lambda down, up: down / u,
        "risk_reduction_worth": lambda down, up: math.inf if u and not up else u / up,
    }[measure]
    return [formula(fails(i, 0), fails(i, 1)) for i in range(len(ps))]


@pytest.mark.slow
@pytest.mark.parametrize("layout", [Linear, Circular])
@pytest.mark.parametrize("kind", "FG")
@pytest.mark.parametrize(
    "measure",
    [
        "birnbaum",
        "structural",
        "improvement_potential",
        "criticality",
        "risk_achievement_worth",
        "risk_reduction_worth",
    ],
)
def test_each_measure_equals_its_definition(layout, kind, measure):
    rng = random.Random(measure)
    for _ in range(25):
        n = rng.randint(1, 6)
        system = layout(rng.randint(1, n + 1), n, kind)
        ps = [rng.choice([0, 1, *[Fraction(rng.randint(1, 10), 11)] * 4]) for _ in range(n)]
        try:
            expected = by_definition(
                system, [Fraction(1, 2)] * n if measure == "structural" else ps, measure
            )
        except ZeroDivisionError:
            with pytest.raises(ValueError, match="undefined"):
                system.importance(p=ps, measure=measure)
            continue
        assert system.importance(p=ps, measure=measure, exact=True) == expected
        for got, true in zip(
            system.importance(p=ps, measure=measure, digits=25), expected, strict=True
        ):
            assert got == true if true == math.inf else agree(got, true, 25)


def test_tiny_values_keep_their_digits():
    assert agree(Linear(3, 20).importance(q="1e-200")[10], "3e-400", 15)
    assert agree(Circular(3, 20).importance(q="1e-200", measure="criticality")[0], "0.15", 15)


def test_refusals():
    with pytest.raises(ValueError, match="measure must be one of"):
        Linear(2, 3).importance(p=0.5, measure="fame")
    with pytest.raises(ValueError, match="past the limit"):
        Linear(3, 10**12).importance(p=0.5)


@pytest.mark.parametrize("seed", range(15))
def test_nodes_and_links_of_a_network(seed):
    k, n, ps, links = reference.random_network(random.Random(seed))
    net = Network(k, n)

    def works(part, value):  # Network.reliability is itself tested against every state.
        nodes = [value if i == part else p for i, p in enumerate(ps, 1)]
        return net.reliability(
            p=nodes,
            links={key: value if key == part else x for key, x in links.items()},
            exact=True,
        )

    expected = {part: works(part, 1) - works(part, 0) for part in [*range(1, n + 1), *links]}
    assert net.importance(p=ps, links=links, exact=True) == expected
    assert all(
        agree(got, expected[part], 20)
        for part, got in net.importance(p=ps, links=links, digits=20).items()
    )


def test_a_network_with_perfect_links_has_the_lines_importance():
    found = Network(3, 20).importance(q="1e-100")
    assert all(
        agree(found[i + 1], x, 14) for i, x in enumerate(Linear(3, 20).importance(q="1e-100"))
    )


@pytest.mark.parametrize(
    "system",
    [Linear(2, 14), Circular(2, 5), Circular(1, 1), Linear(9, 4), Linear(2, 100), Network(2, 3)],
)
def test_pictures_draw_every_component(system):
    figure = system.draw(p=0.9)
    assert figure._repr_png_().startswith(b"\x89PNG")
    marks = [row for row in plotted_data(figure).rows if row[1] in ("Circle", "PathCollection")]
    assert len(marks) == system.n + 2 * isinstance(system, Network)
    assert f"{system.n}" in system._repr_markdown_()


@pytest.mark.parametrize("layout", [Linear, Circular])
def test_names_stay_text_in_pictures(layout):
    names = [r"$\frac{$", "=1+1", "泵 a\nb"]
    figure = layout(2, 3).draw(q=["1e-400", "1e-400", 0], measure="rrw", names=names)
    assert figure._repr_png_()
    assert "'=1+1" in plotted_data(figure).csv()


def test_names_may_be_an_array():
    figure = Linear(2, 3).draw(names=np.array(["a", "b", "c"]))
    assert {"a", "b", "c"} <= {text.get_text() for text in figure.axes[0].texts}


@pytest.mark.parametrize("kind", ["F", "G"])
def test_a_wide_ring_of_fractions_has_the_same_importance_at_any_precision(kind):
    ring = Circular(20, 300, kind)
    p = [Fraction(1 + i % 11, 13) for i in range(300)]
    few, many = (ring.importance(p=p, measure="raw", digits=digits) for digits in (15, 30))
    assert all(agree(a, b, 15) for a, b in zip(few, many, strict=True))
