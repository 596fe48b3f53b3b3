"""What the program prints as notes, as warnings."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Note(UserWarning):
    """The category of this package's warnings, such as why a search may have found nothing."""


class Remarks(NamedTuple):
    """What a search leaves to be said once the rest of its file is searched."""

    always: Sequence[str] = ()
    if_not_found: Sequence[str] = ()
    misfits: Sequence[str] = ()

    def after_search(self, always: list[str], misfits: list[str]) -> "Remarks":
        if not always and not misfits:
            return self
        return Remarks([*self.always, *always], self.if_not_found, misfits)

    def join(self, later: "Remarks") -> "Remarks":
        """A thumbnail or a short record is often too small, which matters only if all parts are."""
        return Remarks(
            [*self.always, *(note for note in later.always if note not in self.always)],
            self.if_not_found or later.if_not_found,
            min(self.misfits, later.misfits, key=len),
        )

    def warn(self, is_found: bool) -> None:
        warn_each([*self.always, *self.misfits, *(() if is_found else self.if_not_found)])


def warn(message: str) -> None:
    """Warns at the caller's line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, Note, stacklevel=level)


def warn_each(messages: Iterable[str]) -> None:
    for message in messages:
        warn(message)
