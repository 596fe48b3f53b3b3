"""Why patterns have no match."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._matches import Match, of_words


@dataclass(frozen=True, slots=True, kw_only=True)
class Miss:
    """Why one pattern has no match. Its `str` says so in words, which can change."""

    pattern: int
    """Which of the patterns it is."""
    closest: Match | None
    """The best place under no limit, with its flaw. There is none if the pattern fits nowhere."""
    cause: str | None
    """What was in the way, if the pattern is found once that is allowed for: "size", "polarity",
    "channels", "color", "border", "region", "capture" or "selection". More may be added."""
    options: dict[str, Any]
    """The options to change for that. `None` means to leave one out."""
    found: Match | None
    """The match that is then found."""
    visible: tuple[slice, ...] | None
    """If the border cuts it, the part of the pattern that is left."""
    picture: NDArray[np.uint8] | None = field(compare=False, repr=False)
    """The pattern, the closest window and their difference, side by side in RGB."""
    _words: str = field(repr=False)

    def __str__(self) -> str:
        return self._words


@dataclass(frozen=True, slots=True, kw_only=True)
class Explanation:
    """Why a search missed what it did. Print it to read it."""

    misses: tuple[Miss, ...]
    """One for each pattern that has no match."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.misses)) or "every pattern has a match"


def of_facts(facts: dict[str, Any], pattern: int, name: str, ndim: int) -> Miss:
    """The miss that the native module described."""

    def match(key: str) -> Match | None:
        matches = of_words(facts[key], ndim)
        return replace(matches[0], pattern=pattern) if len(matches) else None

    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in name)
    return Miss(
        pattern=pattern,
        closest=match("closest"),
        cause=facts["cause"],
        options=facts["options"],
        found=match("found"),
        visible=facts["visible"] and tuple(slice(*span) for span in facts["visible"]),
        picture=facts["picture"],
        _words="\n".join(f"{shown}: {line}" for line in facts["lines"]),
    )
