"""One call for each common job."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _gridmatch
from ._drawing import draw
from ._explaining import Explanation
from ._matches import Match, Matches
from ._notes import warn_each
from ._options import CellOptions, Model, Options, Patterns, Region, Source
from ._reading import Cells, Reader
from ._searcher import Searcher

if TYPE_CHECKING:
    from typing_extensions import Unpack


def find(
    pattern: Patterns,
    text: Source,
    max_errors: int | str | None = None,
    model: Model | None = None,
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> Matches:
    """Every place where `pattern` occurs in `text`.

    Each is an array, a Pillow image, a path, a file's `bytes`, or literal `Text`.

    With no option it finds exact copies. `min_score=0.9` finds what looks the same, and
    `max_errors`, a count or a share such as "5%", finds damaged copies. `Searcher` describes the
    options, and `Searcher.find` the region.

    >>> find([2, 3], [1, 2, 3, 4])[0].slices
    (slice(1, 3, None),)
    >>> find([1, 5, 2], [9, 9, 110, 150, 120, 9], min_score=0.9)[0].start
    (2,)
    """
    searcher = Searcher(pattern, max_errors, model, tolerance, mask, **options)
    return searcher.find(text, region=region)


def explain(
    pattern: Patterns,
    text: Source,
    max_errors: int | str | None = None,
    model: Model | None = None,
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> Explanation:
    """Why `find`, with the same arguments, has no match for a pattern. See `Searcher.explain`.

    >>> explain([1, 5, 2], [9, 9, 110, 150, 120, 9]).misses[0].options
    {'min_score': 0.9}
    """
    searcher = Searcher(pattern, max_errors, model, tolerance, mask, **options)
    return searcher.explain(text, region=region)


def annotate(
    text: Source,
    found: Match | Matches,
    names: Sequence[str | None] = (),
    **options: Unpack[CellOptions],
) -> NDArray[np.uint8]:
    """`text` in RGB, with a box around each match, and its pattern's name and score.

    A pattern that has none of the `names` is called by its number. The options say how the text
    is read, as they did for the search.

    >>> annotate([[1, 2, 3]], find([2], [[1, 2, 3]])).shape
    (1, 3, 3)
    """
    for name in options.keys() - CellOptions.__optional_keys__:
        raise TypeError(f"{name}: annotate has no such option")
    return draw(Reader({**options}).read(text), found, names)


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


def score_map(
    pattern: Patterns,
    text: Source,
    model: Model = "ncc",
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> NDArray[np.float32]:
    """The score at every end, as `Searcher.score_map` gives it.

    >>> score_map([2, 3], [1, 5, 5, 0]).tolist()
    [nan, 1.0, 0.0, -1.0]
    """
    searcher = Searcher(pattern, None, model, tolerance, mask, **options)
    return searcher.score_map(text, region=region)


def scores_by_start(
    pattern: Patterns,
    text: Source,
    model: Model = "ncc",
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> NDArray[np.float32]:
    """The score of each place where the pattern fits, as `Searcher.scores_by_start` gives it.

    >>> scores_by_start([2, 3], [1, 5, 5, 0]).tolist()
    [1.0, 0.0, -1.0]
    """
    searcher = Searcher(pattern, None, model, tolerance, mask, **options)
    return searcher.scores_by_start(text, region=region)


def distance(
    a: Source,
    b: Source,
    model: Model = "hamming",
    tolerance: float = 0,
    **options: Unpack[CellOptions],
) -> int:
    """The number of errors between two whole arrays, images or files.

    Both are treated alike: there are no wildcards, and alpha is a channel. "hamming" needs equal
    shapes, and "ks" equal shapes but for the last axis. "ncc" and "ccc" count as "hamming" does.

    >>> distance([1, 2, 3], [1, 3], model="ks")
    1
    """
    return _gridmatch.distance(*_whole_pair("distance", a, b, model, tolerance, options))


def score(
    a: Source,
    b: Source,
    model: Model = "ncc",
    tolerance: float = 0,
    **options: Unpack[CellOptions],
) -> float:
    """The score of two whole arrays, images or files, which are read as for `distance`.

    Under "ncc" and "ccc" the shapes must be equal, `a` must be finite and not flat, and the score
    is NaN if `b` is not finite. Under the other models it is 1 - distance / the cells of `a`, not
    below 0.

    >>> score([1, 2, 3], [2, 4, 6]), round(score([1, 2, 3], [2, 4, 6], model="ccc"), 3)
    (1.0, 0.364)
    """
    return _gridmatch.score(*_whole_pair("score", a, b, model, tolerance, options))


def _whole_pair(
    function: str, a: Source, b: Source, model: Model, tolerance: float, options: CellOptions
) -> tuple[Cells, Cells, dict[str, Any]]:
    """The cells of both, made comparable, and the options for the native module."""
    for name in options.keys() - CellOptions.__optional_keys__:
        raise TypeError(f"{name}: {function} has no such option")
    reader = Reader({"model": model, "tolerance": tolerance, **options})
    (first,), second, remarks = reader.pair([reader.read(a)], reader.read(b))
    warn_each(remarks.always)
    return first, second, reader.options


def algorithms() -> dict[str, str]:
    """What each value of the `algorithm` option is."""
    return dict(_gridmatch.algorithms())
