"""The search of a Dask array's chunks, and of the seams between them.

A match depends on a *margin* of cells before its end. Most ends have theirs in their own chunk,
which is searched as soon as it is read, in place, and then dropped. Only its *rims* and *faces*,
the thin sides at its start and its end, are kept. The ends in a rim are searched later, in a seam:

    a a a a | b b b b     The chunk d is searched for the ends marked d.
    a a a a | b b b b     The seam of axis 0 has the ends 0, and takes cells from a, b and c.
    --------+--------     The seam of axis 1 has the ends 1, and takes cells from c.
    c c c c | 0 0 0 0
    c c c c | 1 d d d

Dask's own `overlap` copies a chunk several times, and holds it until all its neighbours are read.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import accumulate, product
from operator import add, sub
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize
from dask.delayed import Delayed, delayed
from numpy.typing import NDArray

from ._matches import Matches, joined, translate
from ._options import Region, spans
from ._searcher import Searcher

_Index = tuple[int, ...]

# Seams read each margin's width twice. If the margins' shares of a chunk add up to more than this,
# the whole chunk is made one rim. By hand.
_THIN = 0.25


@dataclass(frozen=True)
class _Block:
    """Where a chunk lies. Each field has an item for every axis of the array."""

    shape: _Index
    start: _Index
    # The cells that its ends need from the chunk before, and that the next chunk needs from it.
    margins: _Index
    faces: _Index
    # The thickness of its rims.
    rims: _Index
    is_channels: tuple[bool, ...]

    def steps(self) -> list[_Index]:
        """The way back to each neighbour that gives some of the margins."""
        return [step for step in product(*(range(1 + (m > 0)) for m in self.margins)) if any(step)]


class _Searched(NamedTuple):
    """All that is kept of a chunk."""

    block: _Block
    found: list[Matches]
    rims: dict[int, NDArray[Any]]
    faces: dict[int, NDArray[Any]]


@dataclass(frozen=True)
class _Chunking:
    sides: tuple[_Index, ...]
    starts: list[list[int]]
    depths: dict[int, int]

    def block(self, index: _Index) -> _Block:
        places = list(enumerate(index))
        shape = tuple(self.sides[axis][at] for axis, at in places)
        margins = rims = tuple(self.depths.get(axis, 0) * (at > 0) for axis, at in places)
        if sum(margin / side for margin, side in zip(margins, shape, strict=True)) > _THIN:
            rims = tuple(side * (axis == min(self.depths)) for axis, side in enumerate(shape))
        return _Block(
            shape,
            tuple(self.starts[axis][at] for axis, at in places),
            margins,
            tuple(self.depths.get(a, 0) * (at + 1 < len(self.sides[a])) for a, at in places),
            rims,
            tuple(axis not in self.depths for axis, _ in places),
        )


def search_blocks(
    searcher: Delayed, text: da.Array, depths: dict[int, int], region: Region
) -> list[Delayed]:
    """For each chunk, the matches that end in it. `depths` has each axis's margin, but channels'.

    They are in the whole text's coordinates. Their `corners` are left for a merge to work out.
    """
    bounds = dict(zip(reversed(depths), reversed(spans(region)), strict=False))
    text = text[tuple(slice(*bounds.get(axis, (None,))) for axis in range(text.ndim))]
    # A margin comes from one neighbour, so no chunk may be thinner than it.
    sides = tuple(
        ensure_minimum_chunksize(min(max(depths.get(axis, side), 1), side), text.chunks[axis])
        for axis, side in enumerate(text.shape)
    )
    origins = [int(bounds.get(axis, (0,))[0] or 0) for axis in range(text.ndim)]
    starts = [list(accumulate(own, initial=at)) for own, at in zip(sides, origins, strict=True)]
    chunking = _Chunking(sides, starts, depths)
    # As a step of the array, this joins the task that reads the chunk.
    searched = (
        text.rechunk(sides)
        .map_blocks(
            _search_chunk,
            chunking=chunking,
            searcher=searcher,
            chunks=(1,) * text.ndim,
            meta=np.empty((0,) * text.ndim, object),
        )
        .to_delayed()
    )

    @cache
    def face(index: _Index, axis: int) -> Delayed:
        node: Delayed = delayed(_face)(searched[index], axis)
        return node

    def seams(index: _Index) -> Delayed:
        steps = chunking.block(index).steps()
        faces = [face(tuple(map(sub, index, step)), step.index(1)) for step in steps]
        node: Delayed = delayed(_search_seams)(searcher, searched[index], *faces)
        return node

    return [seams(index) for index in np.ndindex(searched.shape)]


def _along(axis: int, start: int | None, stop: int | None) -> tuple[slice, ...]:
    return (slice(None),) * axis + (slice(start, stop),)


def _search_chunk(
    chunk: NDArray[Any], block_id: _Index, chunking: _Chunking, searcher: Searcher
) -> _Searched:
    block = chunking.block(block_id)
    if chunk.shape != block.shape:
        # Dask does not check this, and the matches would be misplaced.
        raise ValueError(
            f"a block has shape {chunk.shape}, where the text's chunks say {block.shape}"
        )
    found = _search(searcher, block, chunk, (0,) * chunk.ndim, block.rims)
    # A view would keep the whole chunk.
    rims = {a: chunk[_along(a, 0, rim)].copy() for a, rim in enumerate(block.rims) if rim}
    faces = {a: chunk[_along(a, -face, None)].copy() for a, face in enumerate(block.faces) if face}
    return _Searched(block, found, rims, faces)


def _face(searched: _Searched, axis: int) -> NDArray[Any]:
    return searched.faces[axis]


def _search_seams(searcher: Searcher, searched: _Searched, *faces: NDArray[Any]) -> Matches:
    """All the matches that end in a chunk. An end in several rims belongs to the first."""
    block, found = searched.block, list(searched.found)
    for axis, rim in searched.rims.items():
        margins = (0,) * axis + block.margins[axis:]
        near = {
            step: face if step[axis] else face[_along(axis, 0, block.rims[axis])]
            for step, face in zip(block.steps(), faces, strict=True)
            if not any(step[:axis])
        }
        skipped = block.rims[:axis] + (0,) * (rim.ndim - axis)
        found += _search(searcher, block, _assemble(rim, margins, near), margins, skipped)
    return joined(found)


def _assemble(
    rim: NDArray[Any], margins: _Index, faces: dict[_Index, NDArray[Any]]
) -> NDArray[Any]:
    shape = tuple(map(add, rim.shape, margins))
    cells = np.empty_like(rim, np.result_type(rim, *faces.values()), shape=shape)
    cells[tuple(slice(margin, None) for margin in margins)] = rim
    for step, face in faces.items():
        along = list(zip(step, margins, strict=True))
        source = tuple(slice(-margin if back else None, None) for back, margin in along)
        target = tuple(slice(margin) if back else slice(margin, None) for back, margin in along)
        cells[target] = face[source]
    return cells


def _search(
    searcher: Searcher, block: _Block, cells: NDArray[Any], margins: _Index, skipped: _Index
) -> list[Matches]:
    """The matches in `cells`, which begin `margins` before the chunk, that end past `skipped`."""
    if any(count >= side for count, side in zip(skipped, block.shape, strict=True)):
        return []
    axes = np.logical_not(block.is_channels)
    # What there is to remark on a block, such as that it is small, is not true of the text.
    found, _ = searcher._find(cells)
    translate(found, np.subtract(block.start, margins)[axes])
    return [found[np.flatnonzero((found.end > np.add(block.start, skipped)[axes]).all(axis=1))]]
