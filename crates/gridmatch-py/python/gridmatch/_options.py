"""The types of the arguments."""

import os
from collections.abc import Sequence
from typing import Literal, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ._sources import Text

Model: TypeAlias = Literal["hamming", "ks", "r", "c", "rc", "ncc", "ccc"]
Region: TypeAlias = slice | tuple[slice, ...] | None
Spans: TypeAlias = list[tuple[int | None, int | None]]
Wildcard: TypeAlias = complex | str | tuple[float, ...]


class Image(Protocol):
    """A Pillow image, named so that Pillow need not be installed."""

    def getbands(self) -> tuple[str, ...]: ...


Source: TypeAlias = ArrayLike | Image | str | os.PathLike[str] | bytes | Text
Patterns: TypeAlias = Source | Sequence[Source]


class CellOptions(TypedDict, total=False):
    """The options that `distance` and `score` share with a search."""

    as_array: bool
    channel_axis: int | None
    bgr: bool
    alpha: Literal["mask", "compare", "ignore"] | None
    gray: bool
    ignore_case: bool
    decimal_mark: Literal["point", "comma"] | None
    max_memory: int | str | None
    max_decoded: int | str | None


class Options(CellOptions, total=False):
    """The keyword options of a search. `Searcher` describes them."""

    min_score: float | None
    verify: bool
    max_flaw: float | None
    polarity: Literal["same", "either"] | None
    wildcard: Wildcard | list[Wildcard] | None
    orient: Literal["none", "rotations", "all"] | None
    scale: float | Sequence[float] | str | None
    angle: float | Sequence[float] | str | None
    no_overlap: bool
    max_overlap: str | Literal[0] | None
    best: int | None
    max_count: int | None
    algorithm: str | None
    simd: str | None
    threads: int | None


def spans(region: Region) -> Spans:
    """The start and stop of each slice."""
    if region is None:
        return []
    bounds = []
    for each in region if isinstance(region, tuple) else (region,):
        if not isinstance(each, slice):
            raise TypeError("region: expected slices, as in numpy.s_[0:100, 50:250]")
        if each.step is not None and each.step != 1:
            raise ValueError("invalid region: a slice cannot have a step")
        bounds.append((each.start, each.stop))
    return bounds
