"""Verdicts, negatives and outlines, on whole arrays and in blocks."""

import pickle

import dask.array as da
import numpy as np
import pytest
from PIL import Image

import gridmatch
import gridmatch.dask

PATTERN = np.kron(np.random.default_rng(0).integers(0, 2, (6, 8)), np.ones((2, 2))) * 190 + 30


def page(random):
    """Noisy copies, twins and negatives, which may cover one another."""
    text = np.full((60, 80), 128.0)
    for kind in random.integers(0, 3, 7):
        cells = 250 - PATTERN if kind == 2 else PATTERN.copy()
        if kind == 1:
            cells[4:6, 6:8] = 250 - cells[4:6, 6:8]
        row, column = random.integers(0, (48, 64))
        text[row : row + 12, column : column + 16] = cells + random.normal(0, 6, cells.shape)
    return text


def test_a_twin_is_rejected_and_a_higher_limit_shows_its_flaw():
    twin = PATTERN.copy()
    twin[4:6, 6:8] = 250 - twin[4:6, 6:8]
    text = np.hstack([twin, PATTERN])
    plain = gridmatch.find(PATTERN, text, min_score=0.9)
    assert [(match.flaw, match.flaw_at, match.inverted) for match in plain] == [
        (None, None, False)
    ] * 2
    (copy,) = gridmatch.find(PATTERN, text, verify=True)
    assert (copy.start, copy.flaw) == ((0, 16), 0)
    searcher = pickle.loads(pickle.dumps(gridmatch.Searcher(PATTERN, max_flaw=50, verify=False)))
    found = searcher.find(text)[0]
    assert found.flaw > 1
    assert twin[found.flaw_at] != PATTERN[found.flaw_at]
    assert len(searcher.align(text, found).edits) == 4


def test_an_outline_has_a_note_and_either_polarity():
    alpha = np.where(PATTERN > 100, 255, 0).astype(np.uint8)
    icon = Image.fromarray(np.dstack([0 * alpha] * 3 + [alpha]))
    with pytest.warns(gridmatch.Note, match="outline"):
        found = gridmatch.find(icon, Image.fromarray(np.hstack([alpha, ~alpha])), min_score=0.99)
    assert [match.inverted for match in found] == [False, True]


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"verify": True, "model": "ks"}, "verify"),
        ({"max_flaw": -1}, "max_flaw"),
        ({"min_score": 0.9, "polarity": "both"}, "polarity"),
    ],
)
def test_senseless_options_are_refused(options, name):
    with pytest.raises(ValueError, match=name):
        gridmatch.Searcher(PATTERN, **options)


@pytest.mark.parametrize("seed", range(24))
def test_chunks_do_not_change_a_verdict(seed):
    random = np.random.default_rng(seed)
    text = np.asarray(page(random), order="CF"[seed % 2])
    options = [
        {"verify": True},
        {"verify": True, "best": 2},
        {"max_flaw": 9, "min_score": 0.3},
        {"max_flaw": 3, "min_score": 0.4, "no_overlap": True, "max_count": 3},
        {"verify": True, "scale": (1, 1.1, 2)},
        {"max_flaw": 3, "angle": (0, 5), "best": 3},
    ][seed // 2 % 6] | {"polarity": "either"}
    whole = gridmatch.find(PATTERN, text, **options)
    chunked = da.from_array(text, chunks=tuple(random.integers(14, 70, 2).tolist()))
    assert len(whole) > 0
    assert gridmatch.dask.find(PATTERN, chunked, **options).compute(scheduler="sync") == whole
