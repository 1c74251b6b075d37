"""The base class of every system: give it three things, and it answers every question."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from flint import fmpq
from mpmath.libmp import prec_to_dps
from numpy.typing import ArrayLike

from consec import coefficients
from consec.bounds import Bound, Bounds
from consec.cancellation import sets
from consec.exact.chances import (
    Components,
    Dependent,
    Floats,
    Probabilities,
    read_any,
    read_components,
    read_rows,
)
from consec.exact.inputs import Real, refuse_past
from consec.exact.links import Links
from consec.exact.precision import (
    LEAST_GUARD_BITS,
    Number,
    Result,
    certain_bits,
    fixes_digits,
    result_bits,
    to_fraction,
    working_precision,
)
from consec.exact.progress import tracked
from consec.exact.proved import Proved, from_ball, recomputable, with_complement
from consec.exact.request import FLOAT_BITS, Pair, Request, Route, is_enough_for_floats
from consec.exact.sides import BOTH, Side
from consec.exact.trials import Trials
from consec.lines.pivots import Cases, Component, Measure
from consec.systems import from_definition, symbolic
from consec.systems.from_definition import States

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from consec.measures.distributions import Lifetimes

MAX_SIMULATED = 10**7


def drawing() -> ModuleType:
    """Return the module that draws systems, or say what to install for it."""
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError('draw needs matplotlib; install the extra "consec[plot]"') from error
    from consec.display import pictures

    return pictures


class CoherentSystem(ABC):
    """A system of n components with a monotone structure function. Some may be irrelevant.

    A subclass gives `n`, `works` and `pair`. Everything else follows from those, and is overridden
    only where a system has a faster way. docs/adding-a-system.md has an example.
    """

    n: int
    # Whether its components stand in a row, so that each can depend on the one before.
    takes_dependence: ClassVar[bool] = False
    # Whether it works in a state just when it does in the mirror image.
    is_reversible: ClassVar[bool] = False
    # Whether `pivot_cases` is overridden by one that takes balls as well as rationals.
    has_own_pivots: ClassVar[bool] = False
    # Whether values of more than 22 digits take far longer, since the kernel cannot give them.
    has_costly_digits: ClassVar[bool] = False

    @abstractmethod
    def works(self, states: States) -> States:
        """Return whether it works in each state: a row of n flags, True where a component works."""

    @abstractmethod
    def pair(self, components: Components, exact: bool) -> tuple[Number, Number]:
        """Return (R, U) as flint rationals if `exact`, or else as balls at the working precision.

        This is what the questions build on. Most callers want `reliability`.
        """

    # What a subclass may know besides.

    def degenerate(self) -> bool | None:
        """Return whether it works, if no component can change that; otherwise None."""
        return None

    def flattened(self, given: Any, name: str) -> Any:
        """Return what was given for the components as one thing, or as a flat list of them."""
        return given

    def laid_out(self, values: Floats) -> Floats:
        """Give the last axis, of n components, the shape in which `sweep` takes them."""
        return values

    def with_links(self, links: Links) -> CoherentSystem:
        """Return the system whose links have these probabilities. Only a network has any."""
        if links is not None:
            raise TypeError(f"links= is for a Network; a {type(self).__name__} has only components")
        return self

    def sample(self, states: States, generator: np.random.Generator) -> States:
        """Return `works`, having drawn whatever else is left to chance."""
        return self.works(states)

    # R and U.

    def read_probabilities(
        self, p: Probabilities | Dependent | None, q: Probabilities | Dependent | None
    ) -> Components | Trials:
        """Validate `p` or `q` for this system."""
        if self.takes_dependence:
            return read_any(self.n, p, q)
        return read_components(self.n, self.flattened(p, "p"), self.flattened(q, "q"))

    def _by_pair(self, request: Request) -> Pair:
        compute = partial(self.pair, request.probabilities, False)  # type: ignore[arg-type]
        return request.at_rising_precision(compute, 2 * self.n.bit_length())

    def _routes(self) -> Sequence[Route]:
        """Return its routes, in the order in which they are tried. The last always applies."""
        return [self._by_pair]

    def _by_routes(self, request: Request) -> Pair:
        with working_precision(request.bits + 96 + self.n.bit_length()):
            pairs = (route(request) for route in self._routes())
            return next(pair for pair in pairs if pair is not None)

    def meet(self, request: Request) -> Pair:
        """Return balls for (R, U), from the first route that can meet the request."""
        return self._by_routes(request)

    def enclose(
        self,
        probabilities: Components | Trials,
        bits: int,
        sides: Sequence[Side] = BOTH,
        is_enough: Callable[[Pair], bool] | None = None,
    ) -> Pair:
        """Enclose (R, U) in balls. The arguments are those of a `Request`."""
        return self.meet(Request(probabilities, bits, sides, is_enough))

    def _side_again(self, side: Side, probabilities: Components | Trials, exact: bool) -> Number:
        if exact:
            return self.pair(probabilities, True)[side]  # type: ignore[arg-type]
        return self.enclose(probabilities, certain_bits(), [side])[side]

    def probability(
        self, side: Side, probabilities: Components | Trials, bits: int, exact: bool
    ) -> Result:
        """Return R or U as a Fraction, or as an mpf of so many bits."""
        if exact:
            return to_fraction(self._side_again(side, probabilities, True))

        def is_enough(pair: Pair) -> bool:
            return fixes_digits(pair[side], prec_to_dps(bits))

        ball = self.enclose(probabilities, bits + LEAST_GUARD_BITS, [side], is_enough)[side]
        result = recomputable(from_ball(ball, bits), partial(self._side_again, side, probabilities))
        return with_complement(
            result, partial(self.probability, side.opposite, probabilities, bits, False)
        )

    def _asked(
        self,
        side: Side,
        p: Probabilities | Dependent | None,
        q: Probabilities | Dependent | None,
        digits: int | None,
        exact: bool,
    ) -> Result:
        if symbolic.has_symbols(p) or symbolic.has_symbols(q):
            return symbolic.polynomial(self, side, p, q)
        bits = result_bits(digits, exact)
        return self.probability(side, self.read_probabilities(p, q), bits, exact)

    def reliability(
        self,
        *,
        p: Probabilities | Dependent | None = None,
        q: Probabilities | Dependent | None = None,
        digits: int | None = None,
        exact: bool = False,
    ) -> Result:
        """Return the probability that the system works.

        Args:
            p: The probability that a component works: one number, n numbers, a `Repeating` pattern,
                or `Dependent` probabilities. With sympy symbols, the result is a polynomial.
            q: The probability that it fails, in the same forms. Give exactly one of p and q.
            digits: The result is an mpf with relative error below 10^-digits. Default: mp.dps.
            exact: Return a Fraction instead.
        """
        return self._asked(Side.RELIABILITY, p, q, digits, exact)

    def unreliability(
        self,
        *,
        p: Probabilities | Dependent | None = None,
        q: Probabilities | Dependent | None = None,
        digits: int | None = None,
        exact: bool = False,
    ) -> Result:
        """Return the probability that the system fails, to the same relative accuracy."""
        return self._asked(Side.UNRELIABILITY, p, q, digits, exact)

    def _float_pair(self, components: Components) -> tuple[float, float]:
        works, fails = self.enclose(components, FLOAT_BITS, is_enough=is_enough_for_floats)
        if works.upper() < fails.upper():
            return abs(float(works)), 1 - float(works)
        return 1 - float(fails), abs(float(fails))

    def _sweep_by_proved_values(self, rows: Floats, is_q: bool) -> tuple[Floats, Floats]:
        pairs = []
        for row in tracked(rows.tolist(), "Values"):
            given = Components.working(*(fmpq(*x.as_integer_ratio()) for x in row))
            pairs.append(self._float_pair(given.swapped() if is_q else given))
        works, fails = np.array(pairs).reshape(-1, 2).T
        return works, fails

    def _sweep(self, rows: Floats, is_q: bool, per_component: bool) -> tuple[Floats, Floats]:
        """Return (R, U) for each row of probabilities, which has n of them if `per_component`."""
        return self._sweep_by_proved_values(rows, is_q)

    def sweep(
        self, *, p: ArrayLike | None = None, q: ArrayLike | None = None, per_component: bool = False
    ) -> tuple[Floats, Floats]:
        """Return float64 arrays (R, U), one system for each entry of `p` or `q`.

        With `per_component`, the last axis holds the n components and the results lack it.
        Entries count at their binary values. docs/accuracy.md bounds the error of a result above
        1e-280. Smaller ones may lose digits or underflow to zero.

        >>> from consec import Linear
        >>> Linear(k=3, n=10).sweep(q=[0, 0.5, 1])[1]
        array([0.       , 0.5078125, 1.       ])
        """
        rows, is_q, shape = read_rows(self.n, p, q, per_component)
        always_works = self.degenerate()
        if always_works is not None:
            return np.full(shape, float(always_works)), np.full(shape, float(not always_works))
        works, fails = self._sweep(rows, is_q, bool(per_component))
        return works.reshape(shape), fails.reshape(shape)

    def scaled_reliabilities(self, p: Any, q: Any) -> Any:
        """Return many values of R, each times the product of its components' p + q.

        `p` and `q` are arrays of whole numbers, with a row for each component and a column for
        each system.
        """
        return from_definition.scaled_reliabilities(self.works, p, q)

    # Its structure.

    def coefficients(self) -> list[int]:
        """Return the list whose entry i counts the working states with i working components."""
        counts = self.weighted_coefficients()
        if any(count.q != 1 for count in counts):
            raise ValueError(
                "its components do not decide whether it works, so states cannot be counted"
            )
        return [int(count.p) for count in counts]

    def weighted_coefficients(self) -> list[fmpq]:
        """Return `coefficients`, with each state weighted by its probability of working."""
        if type(self).coefficients is not CoherentSystem.coefficients:
            return [fmpq(count) for count in self.coefficients()]
        return from_definition.coefficients(self.n, self.pair)

    def signature(self) -> list[Fraction]:
        """Return the list whose entry i-1 is the probability that the i-th failure is fatal.

        If no failure changes anything, as with k > n, every entry is 0.

        >>> from consec import Linear
        >>> Linear(k=2, n=3).signature()
        [Fraction(0, 1), Fraction(2, 3), Fraction(1, 3)]
        """
        return coefficients.signature(self.coefficients())

    def minimal_cut_sets(self) -> Iterator[tuple[int, ...]]:
        """Yield each minimal set of components, numbered from 1, whose failure stops the system."""
        return from_definition.minimal_cut_sets(self.n, self.works)

    def minimal_path_sets(self) -> Iterator[tuple[int, ...]]:
        """Yield each minimal set of components whose working is enough."""
        return sets.transversals(from_definition.few_enough(self.minimal_cut_sets()))

    def bounds(
        self, *, p: Real | None = None, q: Real | None = None, digits: int | None = None
    ) -> Bounds:
        """Return every closed-form bound on the reliability, by name, if it has any."""
        raise TypeError(
            f"consec has closed-form bounds for lines, rings and windows, but none for a "
            f"{type(self).__name__}; use reliability, or simulate"
        )

    def enclosure(
        self, *, p: Real | None = None, q: Real | None = None, digits: int | None = None
    ) -> tuple[Bound, Bound]:
        """Return a proved lower and upper bound on the reliability. A window may be of any size.

        >>> from consec import Window
        >>> lower, upper = Window(r=30, k=60, n=2000).enclosure(q="0.3", digits=5)
        >>> print(upper.complement, lower.complement)
        0.19287 0.19549
        """
        by_side = {bound.side: bound for bound in self.bounds(p=p, q=q, digits=digits).values()}
        return by_side["lower"], by_side["upper"]

    # Importance.

    def pivot_steps(self) -> int:
        """Return about how many products `pivot_cases` takes."""
        return 100 * self.n**2

    def pivot_cases(self, pairs: Sequence[Component]) -> list[Cases]:
        """Return (safe, critical, lost) for each component, given as (p, q) in any numbers."""
        return from_definition.pivot_cases(self.pair, pairs)

    def compiled_importance(
        self, components: Components, measure: Measure, bits: int
    ) -> list[Proved] | None:
        """Return a measure by a compiled route, or None to leave it to balls."""
        return None

    def importance(
        self,
        *,
        p: Probabilities | None = None,
        q: Probabilities | None = None,
        measure: str = "birnbaum",
        digits: int | None = None,
        exact: bool = False,
    ) -> list[Result]:
        """Return a measure of importance for each component.

        With U the unreliability, and U1 and U0 its values when the component works and has failed:

        - "birnbaum": U0 - U1. "structural" is the same at p = 1/2, and needs no p.
        - "improvement_potential": U - U1. "criticality": (U - U1)/U.
        - "risk_achievement_worth" or "raw": U0/U.
        - "risk_reduction_worth" or "rrw": U/U1, which is infinite if U1 = 0.

        The three ratios raise ValueError if U = 0.

        >>> from consec import Linear
        >>> print(Linear(k=3, n=20).importance(q="1e-10")[10])
        2.9999999996e-20
        """
        from consec.measures import importance

        p = self.flattened(p, "p")
        q = self.flattened(q, "q")
        return importance.importance(self, p, q, measure, digits, exact)

    # Its life.

    def survival(self, t: ArrayLike, lifetimes: Lifetimes) -> Floats:
        """Return the reliability at each time in `t`, with the error of `sweep`.

        `lifetimes` is one scipy.stats distribution for all components, or a list of n.
        """
        from consec.measures import lifetime

        return lifetime.survival(self, t, self.flattened(lifetimes, "lifetimes"))

    def hazard(self, t: ArrayLike, lifetimes: Lifetimes) -> Floats:
        """Return the rate of failure at each time in `t`, given survival until then.

        It is NaN where survival is impossible or underflows, and where a density is infinite at a
        component that does not yet matter.
        """
        from consec.measures import lifetime

        return lifetime.hazard(self, t, self.flattened(lifetimes, "lifetimes"))

    def life_quantile(self, fraction: ArrayLike, lifetimes: Lifetimes) -> Floats:
        """Return the time by which `fraction` of such systems have failed: 0.1 for the B10 life."""
        from consec.measures import lifetime

        return lifetime.life_quantile(self, fraction, self.flattened(lifetimes, "lifetimes"))

    def mttf(self, lifetimes: Lifetimes, *, exact: bool = False) -> float | Fraction:
        """Return the mean life, integrated to an estimated (not proved) relative error of 1e-9.

        With `exact`, identical exponential components give a Fraction.

        >>> from scipy.stats import expon
        >>> from consec import Linear
        >>> Linear(k=2, n=3).mttf(expon(scale=6), exact=True)
        Fraction(7, 1)
        """
        from consec.measures import lifetime

        return lifetime.mttf(self, self.flattened(lifetimes, "lifetimes"), exact)

    # Its picture.

    def _picture(self, values: Sequence[Any], label: str, names: list[str] | None) -> Figure:
        is_a_ring = getattr(self, "circular", False)
        figure: Figure = drawing().draw_system(self.n, is_a_ring, values, label, names)
        return figure

    def draw(
        self,
        *,
        p: Probabilities | None = None,
        q: Probabilities | None = None,
        measure: str = "birnbaum",
        names: Sequence[str] | None = None,
    ) -> Figure:
        """Return a figure coloured by importance (structural without p). It needs matplotlib."""
        pictures = drawing()
        refuse_past(pictures.MAX_POINTS, self.n, "for a picture, n", "draw a stretch of it")
        if p is None and q is None and measure == "birnbaum":
            measure = "structural"
        values = self.importance(p=p, q=q, measure=measure, digits=15)
        label = f"Importance: {measure.replace('_', ' ').replace('birnbaum', 'Birnbaum')}"
        listed = None if names is None else list(self.flattened(names, "names"))
        return self._picture(values, label, listed)


def check_coherent(system: object) -> None:
    """Refuse anything but a system."""
    if not isinstance(system, CoherentSystem):
        raise TypeError(
            f"system must be a Linear or a Circular, a Window, a Grid or a Network, got {system!r}"
        )
