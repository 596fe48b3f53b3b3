"""Search of a Dask array, block by block. It needs the extra `gridmatch[dask]`."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, product
from math import prod
from operator import add, sub
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import axis_index, of_array
from ._matches import Matches
from ._notes import warn_each
from ._options import Model, Options, Patterns, Region, Source, spans
from ._searcher import Searcher

try:
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize
    from dask.delayed import Delayed, delayed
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
    blocks = _blocks(text, dict(zip(axes, depths, strict=True)), region)
    parts = [
        delayed(_search)(for_blocks, _lazy(block), chunk, *faces) for block, chunk, faces in blocks
    ]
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
    if not arguments.get("no_overlap") and arguments.get("max_overlap") is None:
        return searcher
    best = arguments.get("best")
    if best and best > 1:
        # With no errors allowed, the overlap is the largest pose's shape, less one.
        margins = searcher._changed(max_errors=0).overlap(like_text)
        near = searcher.plan(like_text).poses * prod(2 * margin + 1 for margin in margins)
        # Each kept match but the last can stop every match that is near enough to meet it.
        best = min((int(best) - 1) * near + 1, sys.maxsize)
    return searcher._changed(no_overlap=False, max_overlap=None, best=best, max_count=None)


@dataclass(frozen=True)
class _Block:
    """Where a chunk lies. With its low-side margins, it makes a block."""

    shape: tuple[int, ...]
    # Along each axis of the array.
    margins: tuple[int, ...]
    # Along each axis but that of the channels: where the margin begins, and where the chunk does.
    origin: list[int]
    own: list[int]
    # The way back to each neighbour that gives some of the margins.
    steps: list[tuple[int, ...]]


def _blocks(
    text: da.Array, depths: dict[int, int], region: Region
) -> list[tuple[_Block, Delayed, list[Delayed]]]:
    """Each block, with its chunk and the faces of its neighbours.

    `depths` has the margin of each axis but that of the channels. Dask's own `overlap` copies a
    block several times, and its margins are views that keep whole chunks in memory.
    """
    bounds = dict(zip(reversed(depths), reversed(spans(region)), strict=False))
    text = text[tuple(slice(*bounds.get(axis, (None,))) for axis in range(text.ndim))]
    # A margin comes from one neighbour, so no chunk may be thinner than it.
    sides = tuple(
        ensure_minimum_chunksize(min(max(depths.get(axis, side), 1), side), text.chunks[axis])
        for axis, side in enumerate(text.shape)
    )
    chunks = text.rechunk(sides).to_delayed()
    origins = {axis: int(start or 0) for axis, (start, _) in bounds.items()}
    starts = {axis: list(accumulate(sides[axis], initial=origins.get(axis, 0))) for axis in depths}

    @cache
    def face(index: tuple[int, ...], axis: int) -> Delayed:
        node: Delayed = delayed(_face)(chunks[index], shape_at(index), axis, depths[axis])
        return node

    def shape_at(index: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(own[at] for own, at in zip(sides, index, strict=True))

    blocks = []
    for index, chunk in np.ndenumerate(chunks):
        margins = tuple(depths.get(axis, 0) * (at > 0) for axis, at in enumerate(index))
        own = [starts[axis][index[axis]] for axis in depths]
        origin = [at - margins[axis] for axis, at in zip(depths, own, strict=True)]
        steps = [step for step in product(*(range(1 + (m > 0)) for m in margins)) if any(step)]
        faces = [face(tuple(map(sub, index, step)), step.index(1)) for step in steps]
        blocks.append((_Block(shape_at(index), margins, origin, own, steps), chunk, faces))
    return blocks


def _check_shape(chunk: NDArray[Any], shape: tuple[int, ...]) -> None:
    if chunk.shape != shape:
        # Dask does not check this, and the matches would be misplaced.
        raise ValueError(f"a block has shape {chunk.shape}, where the text's chunks say {shape}")


def _face(chunk: NDArray[Any], shape: tuple[int, ...], axis: int, depth: int) -> NDArray[Any]:
    """A copy of the last `depth` slices of `chunk` along `axis`."""
    _check_shape(chunk, shape)
    return chunk[(slice(None),) * axis + (slice(-depth, None),)].copy()


def _assemble(block: _Block, chunk: NDArray[Any], faces: tuple[NDArray[Any], ...]) -> NDArray[Any]:
    if not faces:
        return chunk
    shape = tuple(map(add, block.shape, block.margins))
    cells = np.empty_like(chunk, np.result_type(chunk, *faces), shape=shape)
    cells[tuple(slice(margin, None) for margin in block.margins)] = chunk
    for step, face in zip(block.steps, faces, strict=True):
        along = list(zip(step, block.margins, strict=True))
        source = tuple(slice(-margin if back else None, None) for back, margin in along)
        target = tuple(slice(margin) if back else slice(margin, None) for back, margin in along)
        cells[target] = face[source]
    return cells


def _search(
    searcher: Searcher, block: _Block, chunk: NDArray[Any], *faces: NDArray[Any]
) -> Matches:
    """The matches that end in the chunk itself, in the whole text's coordinates.

    Their `corners` are left for `_merge`, which works them out from the ends.
    """
    _check_shape(chunk, block.shape)
    # What there is to remark on a block, such as that it is small, is not true of the text.
    found, _ = searcher._find(_assemble(block, chunk, faces))
    found.start[:] += block.origin
    found.end[:] += block.origin
    return found[np.flatnonzero((found.end > block.own).all(axis=1))]


def _merge(searcher: Searcher, whole: _Whole, *parts: Matches) -> Matches:
    return searcher._select(whole.blank(), whole.region, list(parts))
