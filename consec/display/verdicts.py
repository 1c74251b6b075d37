"""A claim of a paper with its verdict, and how a list of them reads."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields

from consec.display.tables import Table

# Discrepancies first.
VERDICTS = ("corrected", "not reproduced", "not checkable", "confirmed")


@dataclass(frozen=True)
class Claim:
    """One row of the claims table. `checked` says how far: proved, or over which range."""

    paper: str
    location: str
    statement: str
    printed: str
    computed: str
    checked: str
    verdict: str
    note: str

    def sentence(self) -> str:
        """Return the claim as one paragraph of Markdown."""
        printed = f"Printed: {self.printed}" if self.printed else ""
        computed = f"Computed: {self.computed}" if self.computed else ""
        if self.printed == "holds":  # The statement itself is what was printed.
            printed, computed = "", f"It {self.computed}"
        checked = f"Checked: {self.checked}" if self.checked else ""
        parts = (self.statement, printed, computed, checked, self.note)
        body = " ".join(part.rstrip(".") + "." for part in parts if part)
        return f"**{self.location}: {self.verdict}.** {body}"


COLUMNS = [field.name for field in fields(Claim)]


def discrepancies_first(claims: Sequence[Claim]) -> list[Claim]:
    """Sort by verdict, keeping the order within each."""
    return sorted(claims, key=lambda claim: VERDICTS.index(claim.verdict))


def overview(claims: Sequence[Claim]) -> Table:
    """Return the claims in the columns that fit on a page."""
    rows = [
        (claim.location, claim.statement, claim.printed, claim.computed, claim.verdict)
        for claim in discrepancies_first(claims)
    ]
    return Table(["Where", "Statement", "Printed", "Computed", "Verdict"], rows)


def tally(claims: Sequence[Claim]) -> Table:
    """Count the verdicts of each paper."""
    counts = Counter((claim.paper, claim.verdict) for claim in claims)
    papers = dict.fromkeys(claim.paper for claim in claims)
    rows = [(paper, *(counts[paper, verdict] for verdict in VERDICTS)) for paper in papers]
    return Table(["Paper", *VERDICTS], rows)
