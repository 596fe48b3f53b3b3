"""Search of a Dask array, block by block. It needs the extra `gridmatch[dask]`."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import axis_index, of_array
from ._matches import Matches
from ._notes import warn_each
from ._options import Model, Options, Patterns, Region, Source
from ._searcher import Searcher

try:
    import dask.array as da
    from dask.delayed import Delayed, delayed

    from ._blocks import search_blocks
except ImportError as error:
    raise ImportError('gridmatch.dask needs Dask: pip install "gridmatch[dask]"') from error

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["find"]

# How many lists of matches one task merges.
_FAN_IN = 16


def find(
    pattern: Patterns,
    text: da.Array,
    max_errors: int | str | None = None,
    model: Model | None = None,
    tolerance: float = 0,
    mask: Source | None = None,
    *,
    region: Region = None,
    **options: Unpack[Options],
) -> Delayed:
    """A lazy `gridmatch.find`: `.compute()` gives what that gives on the whole array.

    The options are the same, and are checked now. `threads` is for each block, and is 1 unless
    given, since Dask runs blocks side by side. Pattern files are read here, not by the workers.
    """
    if not isinstance(text, da.Array):
        raise TypeError(f"text: expected a Dask array, not {type(text).__name__}")
    if np.isnan(text.shape).any():
        raise ValueError("the text's chunk sizes are unknown; call its compute_chunk_sizes()")
    options.setdefault("threads", 1)
    searcher = Searcher(pattern, max_errors, model, tolerance, mask, **options)
    whole = _Whole(text.shape, text.dtype, region)
    depths = searcher.overlap(whole.blank())

    channel_axis = searcher._reader.channel_axis
    # Any warning about channels has been given; a block's shape must not cause another.
    searcher = searcher._changed(channel_axis=channel_axis)
    axes = list(range(text.ndim))
    if channel_axis is not None:
        del axes[axis_index(channel_axis, text.ndim)]
    # A search of no cells, and its merge, raise now what every block would raise later.
    empty = tuple(slice(0 if axis in axes else None) for axis in range(text.ndim))
    no_cells = whole.blank()[empty]
    no_matches, remarks = searcher._find(no_cells)
    nothing = _merge(searcher, whole, no_matches)
    warn_each(remarks.always)
    if text.size == 0:
        return _lazy(nothing)

    for_blocks = _lazy(_for_blocks(searcher, no_cells))
    parts = search_blocks(for_blocks, text, dict(zip(axes, depths, strict=True)), region)
    lazy_whole = _lazy(whole)
    while len(parts) > _FAN_IN:
        groups = (parts[first : first + _FAN_IN] for first in range(0, len(parts), _FAN_IN))
        parts = [delayed(_merge)(for_blocks, lazy_whole, *group) for group in groups]
    result: Delayed = delayed(_merge)(_lazy(searcher), lazy_whole, *parts)
    return result


@dataclass(frozen=True)
class _Whole:
    """All about the text but its cells."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    region: Region

    def blank(self) -> NDArray[Any]:
        """An array like the text that takes no memory, being of a type that needs no copy."""
        dtype = of_array(np.zeros(1, self.dtype), None, False).samples.dtype
        dtype = np.dtype(complex) if self.dtype.kind == "c" else dtype
        return np.broadcast_to(np.zeros((), dtype), self.shape)


def _lazy(value: object) -> Delayed:
    """`value` as one node of the graph, which Dask does not look into."""
    node: Delayed = delayed(value, traverse=False)
    return node


def _for_blocks(searcher: Searcher, like_text: NDArray[Any]) -> Searcher:
    """A searcher that keeps, of any part of the text, all that `searcher` could select from it.

    A match in a block's margin ranks no higher there than it really does: a rigid model sees its
    whole window or none, and an edit model can only count too many errors. So whatever such
    matches push out of a block's first or best few is not among the whole text's either.
    """
    arguments = searcher._arguments
    verifies = arguments.get("verify") or arguments.get("max_flaw") is not None
    if not verifies and not arguments.get("no_overlap") and arguments.get("max_overlap") is None:
        return searcher
    best = arguments.get("best")
    if best and best > 1:
        # With no errors allowed, the overlap is the largest pose's shape, less one.
        margins = searcher._changed(max_errors=0).overlap(like_text)
        near = searcher.plan(like_text).poses * prod(2 * margin + 1 for margin in margins)
        # Each kept match but the last can stop every match that is near enough to meet it.
        best = min((int(best) - 1) * near + 1, sys.maxsize)
    # A search that verifies keeps one match for each object, unless any overlap is allowed.
    overlap = "100%" if verifies else None
    return searcher._changed(no_overlap=False, max_overlap=overlap, best=best, max_count=None)


def _merge(searcher: Searcher, whole: _Whole, *parts: Matches) -> Matches:
    return searcher._select(whole.blank(), whole.region, list(parts))
