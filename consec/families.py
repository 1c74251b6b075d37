"""The families of system and their parameters, for the command, the table reader and the checker.

A new family is one row of `FAMILIES`; see docs/adding-a-system.md.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum
from pkgutil import resolve_name
from typing import Any, TypeAlias

from flint import fmpq

Value: TypeAlias = int | tuple[int, int] | fmpq | bool | str


class Form(Enum):
    """What a parameter's value is."""

    COUNT = "a whole number"
    PAIR = "rows by columns"
    PROBABILITY = "a probability"


@dataclass(frozen=True)
class Parameter:
    """A parameter. Its name is the keyword in Python, the command's option, and a table's header.

    Attributes:
        help: What the command's help says of it.
        least: Its least value, or that of each half of a pair.
        headers: Other headers that mean it, with commas between.
    """

    name: str
    help: str
    form: Form = Form.COUNT
    least: int = 1
    headers: str = ""


@dataclass(frozen=True)
class Family:
    """A kind of system.

    Attributes:
        builder: The class or function that builds one, as "module:name". It takes each parameter
            and each choice as a keyword.
        choices: Which of "circular" and "kind" it takes.
    """

    name: str
    builder: str
    parameters: tuple[Parameter, ...]
    choices: tuple[str, ...] = ("circular", "kind")

    @property
    def names(self) -> list[str]:
        """The names of its parameters."""
        return [parameter.name for parameter in self.parameters]


K = Parameter(
    "k",
    "The length of the run that decides.",
    headers="run length, length of run, streak, streak length, run, consecutive failures, "
    "consecutive losses",
)
N = Parameter(
    "n",
    "The number of components; 1e9 works.",
    least=0,
    headers="trials, number of trials, components, number of components, tosses, flips, "
    "sample size, system size",
)
R = Parameter("r", "A window: r within k neighbours decide.")
BLOCK = Parameter("block", "A grid: the block that decides.", Form.PAIR)
SHAPE = Parameter("shape", "A grid: its rows and columns.", Form.PAIR, least=0)
LINKS = Parameter("links", "A network: the probability that a link works.", Form.PROBABILITY)

FAMILIES = [
    Family("line", "consec.systems.lines:line_or_ring", (K, N)),
    Family("window", "consec.systems.windows:Window", (R, K, N)),
    Family("grid", "consec.systems.grids:Grid", (BLOCK, SHAPE), choices=("kind",)),
    Family("network", "consec.systems.linked:LinkedNetwork", (K, N, LINKS), choices=()),
]
# The probabilities of failing after a working component, after a failed one, and first.
DEPENDENCE = ("q_after_working", "q_after_failed", "q_first")
USUAL_CHOICES: Mapping[str, Value] = {"circular": False, "kind": "F"}


def all_parameters() -> dict[str, Parameter]:
    """Return the parameters of every family, by name."""
    return {each.name: each for family in FAMILIES for each in family.parameters}


def family_of(names: Collection[str]) -> Family:
    """Return the first family that takes the most of these parameters. Other names are ignored.

    >>> family_of(["k", "n", "p"]).name, family_of(["r"]).name
    ('line', 'window')
    """
    # k and n say little, since most families have them.
    telling = set(names) - {K.name, N.name}
    return max(FAMILIES, key=lambda family: len(telling & set(family.names)))


def check_parameters(
    family: Family, parameters: Mapping[str, Value], called: Callable[[str], str] = str
) -> None:
    """Refuse a parameter that the family does not take, and the lack of one that it does.

    `called` gives what the user calls each parameter.
    """
    takes = f"a {family.name} takes {' and '.join(map(called, family.names))}"
    for name, value in parameters.items():
        is_usual = name in USUAL_CHOICES and value == USUAL_CHOICES[name]
        if name not in family.names and name not in family.choices and not is_usual:
            raise ValueError(f"{takes}, and no {called(name)}")
    for name in family.names:
        if name not in parameters:
            raise ValueError(f"{called(name)} is needed: {takes}")


def build(family: Family, parameters: Mapping[str, Value]) -> Any:
    """Return the system of this family with these parameters and choices.

    Its class stands in a higher layer than this table, so its type cannot be named here.

    >>> build(family_of("rkn"), {"r": 2, "k": 3, "n": 9, "kind": "G"})
    Window(r=2, k=3, n=9, circular=False, kind='G')
    """
    check_parameters(family, parameters)
    keywords = {name: parameters[name] for name in family.names}
    for name in family.choices:
        keywords[name] = parameters.get(name, USUAL_CHOICES[name])
    return resolve_name(family.builder)(**keywords)
