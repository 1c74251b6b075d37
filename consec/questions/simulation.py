"""A Monte Carlo estimate. It shares only the reading of inputs with the exact methods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from consec.exact.advice import proved_bounds
from consec.exact.chances import Components, Dependent, Floats, Probabilities
from consec.exact.inputs import Real, probability, refuse_past, whole
from consec.exact.limit import check_work
from consec.exact.links import Links
from consec.exact.precision import to_float
from consec.exact.progress import tracked
from consec.exact.trials import Trials
from consec.systems.coherent import MAX_SIMULATED, CoherentSystem, check_coherent
from consec.systems.from_definition import States

# A product of balls takes about as long as drawing so many components.
_DRAWS_A_PRODUCT = 50
_DRAWS_AT_ONCE = 2 * 10**6


@dataclass(frozen=True)
class Estimate:
    """The share of trials that worked, with Clopper and Pearson's interval for the reliability."""

    reliability: float
    low: float
    high: float
    confidence: float
    trials: int


def _dependent_states(draws: Floats, probabilities: Trials) -> States:
    """Turn uniform draws into components, each of which depends on the one before.

    A low draw works and a high one fails, whatever came before. One in between copies the component
    before, or is its opposite; so only the last draw that was low or high matters.
    """
    after_working, after_failed, first = (to_float(1 - q) for q in probabilities.failing)
    works = draws < min(after_working, after_failed)
    is_forced = works | (draws >= max(after_working, after_failed))
    works[:, :1] = draws[:, :1] < first
    places = np.arange(draws.shape[1])
    last_forced = np.maximum.accumulate(np.where(is_forced, places, 0), axis=1)
    states = np.take_along_axis(works, last_forced, axis=1)
    if after_working < after_failed:
        states ^= (places - last_forced) % 2 == 1
    return states


def simulate(
    system: CoherentSystem,
    *,
    p: Probabilities | Dependent | None = None,
    q: Probabilities | Dependent | None = None,
    links: Links = None,
    trials: int = 100_000,
    seed: int = 0,
    confidence: Real = 0.95,
) -> Estimate:
    """Estimate the reliability of any system by drawing its components at random.

    `p`, `q` and a network's `links` are as in the system's own `reliability`.

    >>> from consec import Linear
    >>> estimate = simulate(Linear(k=3, n=10), p=0.5)
    >>> estimate.low < 63 / 128 < estimate.high
    True
    """
    from scipy.stats import binomtest

    check_coherent(system)
    linked = system if links is None else system.with_links(links)
    trials = whole(trials, "trials", 1)
    level = float(probability(confidence, "confidence"))
    instead = f"use reliability, or for a wide window {proved_bounds()}"
    refuse_past(MAX_SIMULATED, system.n, "for simulate, n", instead)
    check_work(trials * max(1, system.n) / _DRAWS_A_PRODUCT, "use fewer trials")
    probabilities = system.read_probabilities(p, q)
    if isinstance(probabilities, Components):
        working = np.resize([to_float(x) for x in probabilities.p], system.n)
    generator = np.random.default_rng(whole(seed, "seed"))
    batch = max(1, _DRAWS_AT_ONCE // max(1, system.n))
    worked = 0
    for done in tracked(range(0, trials, batch), "Simulating"):
        draws = generator.random((min(batch, trials - done), system.n))
        if isinstance(probabilities, Trials):
            states = _dependent_states(draws, probabilities)
        else:
            states = draws < working
        worked += int(linked.sample(states, generator).sum())
    low, high = binomtest(worked, trials).proportion_ci(level)
    return Estimate(worked / trials, float(low), float(high), level, trials)
