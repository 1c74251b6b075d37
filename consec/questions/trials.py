"""Trials that succeed with one chance, or with a chance that depends on the trial before."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq

from consec.algorithms.dependent.runs import Outcome
from consec.exact.chances import Components, Dependence, Dependent, read_any
from consec.exact.inputs import Real, probability


@dataclass(frozen=True)
class Trials:
    """The exact chances of success after a success, after a failure, and at the first trial."""

    after_success: fmpq
    after_failure: fmpq
    first: fmpq

    @classmethod
    def of(cls, p: Real | Dependent) -> "Trials":
        """Read a distribution's `p`. A success counts as a component that works."""
        if not isinstance(p, Dependent):
            chance = probability(p, "p")
            return cls(chance, chance, chance)
        dependence = read_any(0, p, None)
        assert isinstance(dependence, Dependence)
        return cls(*(1 - chance for chance in dependence.failing))

    @property
    def are_independent(self) -> bool:
        """Whether every trial has the chance `first`."""
        return self.after_success == self.after_failure == self.first

    @property
    def success(self) -> Outcome:
        """The chances of a first success, and of one more."""
        return Outcome(self.first, self.after_success)

    @property
    def failure(self) -> Outcome:
        """The chances of a first failure, and of one more."""
        return Outcome(1 - self.first, 1 - self.after_failure)

    def chances(self) -> Components | Dependence:
        """Return them as the chances of a system's components."""
        if self.are_independent:
            return Components.working(self.first)
        return Dependence((1 - self.after_success, 1 - self.after_failure, 1 - self.first))

    def can_start(self, is_success: bool) -> bool:
        """Whether the first trial can have this outcome."""
        return self.first != (0 if is_success else 1)

    def can_follow(self, was_success: bool, is_success: bool) -> bool:
        """Whether one outcome can follow another."""
        chance = self.after_success if was_success else self.after_failure
        return chance != (0 if is_success else 1)

    def patterns(self, n: int, length: int) -> Iterator[tuple[int, int, int]]:
        """Yield the extreme sequences that can occur, each as (size, count, rest).

        Such a sequence has `count` runs of `size` successes, and a last run of `rest`. They are no
        success, one, all, and runs of 1 or of `length` with single failures between them.
        """
        stays = self.can_follow(True, True)
        ends = self.can_follow(True, False)
        begins = self.can_follow(False, True)
        rests = self.can_follow(False, False)
        if n == 0 or (self.can_start(False) and (rests or n == 1)):
            yield 0, 0, 0
        if n and self.can_start(True) and (n == 1 or (ends and (rests or n == 2))):
            yield 1, 1, 0
        starts = [n] if n and self.can_start(True) else []
        if n > 1 and self.can_start(False) and begins:
            starts.append(n - 1)
        for room in starts:
            if stays or room == 1:
                yield room, 1, 0
            for size in {1, length} if stays else {1}:
                if ends and begins:
                    yield size, *divmod(room, size + 1)
