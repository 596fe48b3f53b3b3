"""One call for each common job."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _gridmatch
from ._matches import Matches
from ._options import CellOptions, Model, Options, Patterns, Region, Source
from ._reading import Reader
from ._searcher import Searcher

if TYPE_CHECKING:
    from typing_extensions import Unpack


def find(
    pattern: Patterns,
    text: Source,
    max_errors: int | str | None = None,
    model: Model = "hamming",
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> Matches:
    """Every place where `pattern` occurs in `text` with at most `max_errors` errors.

    Each is an array, a Pillow image or a path. `max_errors` is a count or a share such as "5%",
    and by default 0. `Searcher` describes the other options, and `Searcher.find` the region.

    >>> find([2, 3], [1, 2, 3, 4])[0].slices
    (slice(1, 3, None),)
    """
    searcher = Searcher(pattern, max_errors, model, tolerance, mask, **options)
    return searcher.find(text, region=region)


def distance_map(
    pattern: Patterns,
    text: Source,
    model: Model = "hamming",
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> NDArray[np.int32]:
    """The distance at every end, as `Searcher.distance_map` gives it.

    >>> distance_map([2, 3], [1, 2, 3, 3]).tolist()
    [-1, 2, 0, 1]
    """
    searcher = Searcher(pattern, None, model, tolerance, mask, **options)
    return searcher.distance_map(text, region=region)


def distance(
    a: Source,
    b: Source,
    model: Model = "hamming",
    tolerance: float = 0,
    **options: Unpack[CellOptions],
) -> int:
    """The number of errors between two whole arrays, images or files.

    Both are treated alike: there are no wildcards, and alpha is a channel. "hamming" needs equal
    shapes, and "ks" equal shapes but for the last axis.

    >>> distance([1, 2, 3], [1, 3], model="ks")
    1
    """
    for name in options.keys() - CellOptions.__optional_keys__:
        raise TypeError(f"{name}: distance has no such option")
    reader = Reader({"model": model, "tolerance": tolerance, **options})
    (first,), second = reader.pair([reader.read(a, "whole")], reader.read(b, "whole"))
    return _gridmatch.distance(first, second, reader.options)


def algorithms() -> dict[str, str]:
    """What each value of the `algorithm` option is."""
    return dict(_gridmatch.algorithms())
