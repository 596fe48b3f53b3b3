"""Which arrays are read in place, and which are copied."""

import itertools
import tracemalloc

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided, sliding_window_view
from PIL import Image

import gridmatch
from gridmatch import _gridmatch
from gridmatch._arrays import of_array

VOLUME = np.arange(4 * 5 * 6, dtype=np.int16).reshape(4, 5, 6)


def held(array):
    samples = of_array(array, None, False).samples
    assert np.array_equal(samples, array)
    return samples


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_any_order_and_direction_of_axes_is_read_in_place():
    for order in itertools.permutations(range(3)):
        for steps in itertools.product([1, -1], repeat=3):
            view = VOLUME.transpose(order)[tuple(slice(None, None, step) for step in steps)]
            assert held(view) is view


@pytest.mark.parametrize(
    "view",
    [VOLUME[1:3], VOLUME[2:3, 1:4], VOLUME[:, None], sliding_window_view(VOLUME, (2, 2, 2))],
)
def test_slabs_and_windows_are_read_in_place(view):
    assert held(view) is view


@pytest.mark.parametrize("index", [np.s_[..., ::2], np.s_[:, 1:4], np.s_[..., 0], np.s_[::-2]])
def test_memory_that_another_array_may_write_is_never_borrowed(index):
    assert not np.may_share_memory(held(VOLUME[index]), VOLUME)
    with pytest.raises(TypeError, match="cannot be read in place"):
        _gridmatch.Array(VOLUME[index], None)


def test_gaps_are_found_at_any_strides():
    addresses = np.arange(200, dtype=np.int16)
    for shape in itertools.product([0, 1, 2, 3], repeat=3):
        for steps in itertools.product([-3, -1, 0, 1, 2, 4, 7], repeat=3):
            view = as_strided(addresses[100:], shape, [2 * step for step in steps])
            own = np.unique(view)
            assert _gridmatch.has_gaps(view) == (np.diff(own) > 1).any(), (shape, steps)


@pytest.mark.parametrize("pattern", [[[[1, 2, 3, 4]]], Image.new("RGB", (1, 1), "red")])
@pytest.mark.parametrize("order", "CF")
def test_a_search_does_not_copy_its_text(pattern, order):
    text = np.zeros((700, 700, 4), np.uint8, order)
    searcher = gridmatch.Searcher(pattern, channel_axis=-1)
    assert peak_of(lambda: searcher.find(text)) < text.nbytes / 10


@pytest.mark.parametrize("row", [np.int16(0), np.arange(8), np.arange(16)[::2]])
def test_a_broadcast_is_not_expanded(row):
    text = np.broadcast_to(row, (1 << 40, 8))
    searcher = gridmatch.Searcher(text[:1])
    assert searcher.find(text, region=np.s_[5:7, :]).start.tolist() == [[5, 0], [6, 0]]
