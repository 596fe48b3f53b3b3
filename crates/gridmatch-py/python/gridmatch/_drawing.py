"""Matches drawn on their text."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _gridmatch
from ._matches import Match
from ._reading import Cells


def draw(
    text: Cells, found: Match | Iterable[Match], names: Sequence[str | None]
) -> NDArray[np.uint8]:
    """A pattern that has none of the `names` is called by its number."""
    if isinstance(names, str):
        raise TypeError("names: expected one for each pattern, not a str")
    marks = []
    for match in [found] if isinstance(found, Match) else found:
        if not isinstance(match, Match):
            raise TypeError(f"found: expected a Match or Matches, not {type(match).__name__}")
        name = names[match.pattern] if match.pattern < len(names) else None
        turned = match.corners if match.degrees % 90 else None
        marks.append((match.start, match.end, turned, name or f"#{match.pattern}", match.score))
    return _gridmatch.annotate(text, marks)
