"""Judge a ring of unlike or dependent components by its line, which has far fewer states."""

from consec.chains import forecast, routes, structures
from consec.exact.chances import Components, Dependence
from consec.exact.patience import MAX_PRODUCTS, SPEED_UP, patience, power_of_ten, to_wait

# A ring with fewer states than this is soon built and tried.
_MANY_STATES = 10**5


def check_it_settles(r: int, k: int, n: int, chances: Components | Dependence, bits: int) -> None:
    """Refuse a wide ring before it is built, if its line settles too slowly."""
    ring = structures.ring(r, k)
    ring.check_size()
    allowed = MAX_PRODUCTS * patience() * (SPEED_UP if routes.can_compile(bits) else 1)
    # A state has two moves, and so many states run at about half speed.
    steps = max(1, int(allowed / (4 * ring.states)))
    if ring.states < _MANY_STATES or n <= 2 * steps:
        return
    line, _ = structures.line(r, k).chain(n, chances)
    # Floats see about two thirds of the way.
    if not forecast.settles(line, 2 * steps // (3 * line.period)):
        raise ValueError(
            f"the chain of {ring.states:,} states would not settle in the {steps:,} steps that it "
            f"is allowed; {to_wait(n / steps * patience(), power_of_ten(steps // 2))}"
        )
