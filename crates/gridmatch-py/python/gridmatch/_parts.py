"""Files that hold several texts. `best`, `max_count` and a count span all of them."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from . import _gridmatch
from ._gridmatch import MismatchError, Opened
from ._matches import Matches, of_parts
from ._notes import Remarks

Result = TypeVar("Result")


class PartSearch:
    """Searches the parts in turn, and passes over those in which the pattern cannot occur."""

    def __init__(self, parts: list[Opened], best: int | None, max_count: int | None) -> None:
        self._parts = parts
        self._is_ranked = best is not None
        self._limit = min((int(n) for n in (best, max_count) if n is not None), default=None)
        self.remarks = Remarks()

    def find(
        self, search: Callable[[Opened], tuple[Matches, Remarks]], counts_errors: bool
    ) -> Matches:
        """The matches by part, or with `best` by rank and then by part."""
        found = list(self._results(search, len))
        if found[0][0] is None and len(self._parts) == 1:
            return found[0][1]
        joined = of_parts(found)
        if self._is_ranked:
            keys = [-joined.score] if counts_errors else [joined.distance, -joined.score]
            joined = joined[np.lexsort(keys)]
        return joined[: self._limit]

    def count(self, search: Callable[[Opened], tuple[int, Remarks]]) -> int:
        """The number of matches that `find` gives."""
        total = sum(count for _, count in self._results(search, int))
        return total if self._limit is None else min(total, self._limit)

    def _results(
        self, search: Callable[[Opened], tuple[Result, Remarks]], size: Callable[[Result], int]
    ) -> Iterator[tuple[str | None, Result]]:
        refusals: list[MismatchError] = []
        remarks: Remarks | None = None
        total = 0
        for part in self._parts:
            try:
                result, own = search(part)
            except MismatchError as refusal:
                refusals.append(refusal)
                continue
            remarks = own if remarks is None else remarks.join(own)
            yield part.part, result
            total += size(result)
            if self._limit is not None and total >= self._limit and not self._is_ranked:
                break
        if remarks is None:
            raise refusals[0]
        if refusals:
            file, count = self._parts[0].name, len(refusals)
            note = _gridmatch.passed_over_parts(file, count, str(refusals[0]))
            remarks = remarks._replace(always=[*remarks.always, note])
        self.remarks = remarks
