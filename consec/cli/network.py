"""`consec network`: the two chances of a network."""

from pathlib import Path
from typing import Annotated, Any

from consec.cli import options as o
from consec.cli.output import both_chances, note, report
from consec.files.parts import read_link_file
from consec.networks import Network


def network(
    k: Annotated[str | None, o.text_option("--k", "K", "The longest link.")] = None,
    n: Annotated[str | None, o.text_option("--n", "N", "Nodes between source and target.")] = None,
    p: o.P = None,
    q: o.Q = None,
    links: Annotated[
        str | None,
        o.text_option(
            "--links",
            "CHANCES|FILE",
            "The chance that a link works: one number, k numbers by length with commas between, or "
            "a file with the columns from, to, and p or q. Left out, links never fail.",
        ),
    ] = None,
    digits: o.Digits = None,
    exact: o.Exact = False,
    components: o.File = None,
    time: o.Time = None,
    encoding: o.Encoding = None,
    sheet: o.SheetName = None,
    as_json: o.Json = False,
) -> None:
    """Print the same for a network whose links can fail as well as its nodes.

    Node 0 is the source and node n+1 the target. Each node has a link to the next k.

    Examples:
      consec network --k 3 --n 8 --p 0.9 --links 0.95
      consec network --k 3 --n 1e12 --q 1e-5 --links 0.9999,0.999,0.99
      consec network --k 2 --components nodes.csv --links links.csv
    """
    wanted = o.accuracy(digits, exact)
    given = o.components(n, p, q, components, time, wanted, encoding=encoding, sheet=sheet)
    net, chances = Network(o.count(k, "--k", 1), given.n), _links(links, encoding)
    report(both_chances(net, wanted, p=given.p, links=chances), as_json)


def _links(text: str | None, encoding: str | None) -> Any:
    if text is None:
        return None
    if not set(text) <= set("0123456789.,/%eE+-^ "):
        chances, notes = read_link_file(Path(text), encoding=encoding)
        note(*notes)
        return chances
    listed = [o.chance(item, "--links") for item in text.split(",")]
    return listed[0] if len(listed) == 1 else listed
