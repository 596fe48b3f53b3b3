"""What a search returns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

# The fields that have a number for each axis.
_PLACES = ("start", "end", "flaw_at")


@cache
def record_type(ndim: int, *, corners: bool = True) -> np.dtype[np.void]:
    """The fields of `Match`, as `src/records.rs` lays them out."""
    box = [("start", "i8", (ndim,)), ("end", "i8", (ndim,))]
    scalars = [("distance", "i8"), ("score", "f8"), ("pattern", "i8")]
    form = [("scale", "f8"), ("degrees", "f8"), ("mirrored", "?")]
    verdict = [("flaw", "f8"), ("inverted", "?"), ("flaw_at", "i8", (ndim,))]
    outline = [("corners", "f8", (4, 2))] if corners and ndim > 1 else []
    return np.dtype([*box, *scalars, *form, *verdict, *outline], align=True)


def _part_record_type(ndim: int) -> np.dtype[np.void]:
    """The same for a file of parts, each of which can have its own number of axes."""
    plain = record_type(ndim)
    fields: list[Any] = [(name, plain[name]) for name in plain.names or ()]
    return np.dtype([*fields, ("part", "O"), ("ndim", "i8")])


@dataclass(frozen=True, slots=True, kw_only=True)
class Match:
    """A place where a pattern occurs. Corners are in array order: row, then column."""

    start: tuple[int, ...]
    """The near corner: `end` minus the pattern's shape, but not outside the text."""
    end: tuple[int, ...]
    """The exclusive far corner."""
    distance: int
    """The number of errors. Under "ncc" and "ccc", the cells that differ."""
    score: float
    """The correlation, or else 1 - distance / the pattern's non-wildcard cells, not below 0."""
    pattern: int
    """Which of the patterns matched."""
    scale: float
    """The size at which it matched."""
    degrees: float
    """Its clockwise turn, from 0 up to 360. `start` and `end` bound the turned pattern."""
    mirrored: bool
    """Whether it was mirrored left to right before the turn."""
    corners: tuple[tuple[float, float], ...] | None = field(default=None, compare=False)
    """The pattern's four corners as (row, column), clockwise around it from its own top left.

    They are on the edges of cells. In a text of one axis there are none.
    """
    part: str | None = None
    """In a file that has parts, the name of the page, array or record that holds the match."""
    inverted: bool = False
    """Whether it is the pattern's negative that matched."""
    flaw: float | None = None
    """With `verify`, the worst local difference: 0 for an equal copy, and 1 at the usual limit."""
    flaw_at: tuple[int, ...] | None = None
    """The cell of the text where that lies."""

    @property
    def slices(self) -> tuple[slice, ...]:
        """The index of the occurrence: `text[match.slices]`."""
        return tuple(map(slice, self.start, self.end))

    @property
    def center(self) -> tuple[int, int]:
        """The middle as x and y, from the last two axes: where to click in a picture."""
        if len(self.end) < 2:
            raise ValueError("a match needs two axes to have an x and a y")
        return (self.start[-1] + self.end[-1]) // 2, (self.start[-2] + self.end[-2]) // 2


class Matches(Sequence[Match]):
    """The matches of one search. A `Match` is made only when it is asked for.

    `numpy.asarray(matches)` is a record array with the fields of `Match`. There, a match that was
    not verified has -1 for `flaw` and `flaw_at`.
    """

    __slots__ = ("_records",)

    def __init__(self, records: NDArray[np.void]) -> None:
        self._records = records

    @property
    def start(self) -> NDArray[np.int64]:
        """The near corners, one to a row."""
        return self._field("start")

    @property
    def end(self) -> NDArray[np.int64]:
        """The exclusive far corners, one to a row."""
        return self._field("end")

    @property
    def distance(self) -> NDArray[np.int64]:
        """The numbers of errors."""
        return self._field("distance")

    @property
    def score(self) -> NDArray[np.float64]:
        """The scores."""
        return self._field("score")

    def _field(self, name: str) -> NDArray[Any]:
        return self._records[name]

    def __len__(self) -> int:
        return len(self._records)

    @overload
    def __getitem__(self, index: int) -> Match: ...
    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> "Matches": ...
    def __getitem__(self, index: Any) -> "Match | Matches":
        chosen: Any = self._records[index]
        return _match(chosen) if isinstance(chosen, np.void) else Matches(chosen)

    def __iter__(self) -> Iterator[Match]:
        return map(_match, self._records)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._records, dtype) if copy else np.asarray(self._records, dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return Matches, (self._records,)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Matches):
            same_axes = self._records.dtype == other._records.dtype
            return same_axes and np.array_equal(self._records, other._records)
        return list(self) == other if isinstance(other, list) else NotImplemented

    def __repr__(self) -> str:
        more = [f"... {len(self) - 5} more"] if len(self) > 5 else []
        return f"Matches([{', '.join([*map(repr, self[:5]), *more])}])"


def _match(record: Any) -> Match:
    fields = dict(zip(record.dtype.names, record.item(), strict=True))
    ndim = fields.pop("ndim", len(fields["end"]))
    for place in fields.keys() & _PLACES:
        fields[place] = tuple(fields[place].tolist()[-ndim:])
    if fields.get("flaw", -1) < 0:
        fields["flaw"] = fields["flaw_at"] = None
    fields["corners"] = tuple(map(tuple, fields["corners"].tolist())) if ndim > 1 else None
    return Match(**fields)


def of_words(words: NDArray[np.uint64], ndim: int) -> Matches:
    """The matches that the native module wrote."""
    return Matches(words.view(record_type(ndim)))


def of_parts(parts: Sequence[tuple[str | None, Matches]]) -> Matches:
    """The matches of each named part, in one sequence. Those with fewer axes gain leading ones."""
    parts = [part for part in parts if len(part[1])] or parts[:1]
    most = max(found.end.shape[1] for _, found in parts)
    records = np.zeros(sum(len(found) for _, found in parts), _part_record_type(most))
    records["end"], first = 1, 0
    for part, found in parts:
        rows, ndim = records[first : first + len(found)], found.end.shape[1]
        first += len(found)
        rows["part"], rows["ndim"] = part, ndim
        for name in found._records.dtype.names or ():
            column = rows[name][:, -ndim:] if name in _PLACES else rows[name]
            column[...] = found._records[name]
    return Matches(records)


def joined(parts: Iterable[Matches]) -> Matches:
    """The matches of several searches of one text, one after another."""
    return Matches(np.concatenate([part._records for part in parts]))


def translate(found: Matches, origin: NDArray[Any]) -> None:
    """Moves the matches of a block that begins at `origin`, but for their corners."""
    records = found._records
    records["start"] += origin
    records["end"] += origin
    records["flaw_at"][records["flaw"] >= 0] += origin


def has_parts(found: Matches) -> bool:
    """Whether the matches are from a file that has parts."""
    return "part" in (found._records.dtype.names or ())


def to_words(parts: Iterable[Matches]) -> NDArray[np.uint64]:
    """All the matches of `parts`, without their corners, for the native module to read."""
    tables = []
    for part in parts:
        records = np.ascontiguousarray(part._records)
        wanted = record_type(part.end.shape[1], corners=False).itemsize // 8
        tables.append(records.view(np.uint64).reshape(-1, records.itemsize // 8)[:, :wanted])
    return np.concatenate(tables).ravel()


def of_match(match: Match) -> Matches:
    """A sequence of one, without its corners."""
    fields = record_type(len(match.end), corners=False)
    values = (getattr(match, name) for name in fields.names or ())
    return Matches(np.array([tuple(-1 if value is None else value for value in values)], fields))


@dataclass(frozen=True, slots=True, kw_only=True)
class Edit:
    """One difference between a pattern and its occurrence."""

    op: str
    """`substitute`, `delete` (the text lacks it) or `insert` (the pattern lacks it)."""
    cost: int
    """The errors that it counts for."""
    pattern: tuple[slice, ...] | None
    """Its box in the pattern, as that was turned and scaled."""
    text: tuple[slice, ...] | None
    """Its box in the text."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Alignment:
    """A cheapest way to lay a pattern on the text."""

    slices: tuple[slice, ...]
    """The box of the text that is really covered."""
    edits: tuple[Edit, ...]
    """The differences. Their costs add up to the match's distance."""
