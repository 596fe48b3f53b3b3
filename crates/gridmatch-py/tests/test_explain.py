"""Explaining a miss, and drawing matches."""

import numpy as np
import pytest
from PIL import Image

import gridmatch

DOTS = np.random.default_rng(0).integers(0, 256, (20, 30, 3), dtype=np.uint8)
PICTURE = Image.fromarray(DOTS).resize((120, 80), Image.Resampling.BICUBIC)
SCREEN = np.array(PICTURE)
ICON = SCREEN[30:50, 40:64]


@pytest.mark.parametrize(
    ("text", "given", "cause"),
    [
        (255 - SCREEN, {"min_score": 0.9}, "polarity"),
        (np.array(PICTURE.resize((180, 120))), {"min_score": 0.9}, "size"),
        (np.array(PICTURE.resize((180, 120))), {"verify": True}, "size"),
        (SCREEN // 2, {"max_errors": 3, "model": "ks"}, "capture"),
        (SCREEN, {"region": np.s_[:, 70:]}, "region"),
    ],
)
def test_the_options_of_a_miss_find_the_pattern(text, given, cause):
    (miss,) = gridmatch.explain(ICON, text, channel_axis=-1, **given).misses
    assert miss.cause == cause
    assert all(name in str(miss) for name in miss.options)
    found = gridmatch.find(ICON, text, channel_axis=-1, best=1, **given | miss.options)
    assert found[0].start == miss.found.start


def test_only_the_patterns_without_a_match_are_explained():
    searcher = gridmatch.Searcher([SCREEN[:9, 50:59], ICON], channel_axis=-1)
    (miss,) = searcher.explain(SCREEN[:, 45:]).misses
    assert (miss.pattern, miss.closest.pattern, miss.cause) == (1, 1, "border")
    assert np.array_equal(ICON[miss.visible], SCREEN[:, 45:][miss.found.slices])
    assert miss.picture.shape[2] == 3
    assert str(searcher.explain(SCREEN)) == "every pattern has a match"


def test_a_mask_stays_with_a_pattern_whose_colours_are_swapped():
    icon = ICON[..., ::-1].copy()
    icon[:4, :4] = 1, 2, 3
    (miss,) = gridmatch.explain(icon, SCREEN, wildcard=(1, 2, 3), channel_axis=-1).misses
    assert (miss.cause, miss.found.start, miss.found.distance) == ("channels", (30, 40), 0)


def test_annotate_draws_boxes_and_labels_in_rgb():
    found = gridmatch.find(ICON, SCREEN, channel_axis=-1)
    drawn = gridmatch.annotate(SCREEN[..., ::-1], found, ["icon"], bgr=True)
    assert drawn[29, 50].tolist() == [255, 0, 255]
    assert np.array_equal(drawn[30:50, 40:64], ICON)
    rows, _, _ = np.nonzero(drawn != gridmatch.annotate(PICTURE, found[0], ["coin"]))
    assert 17 <= rows.min() < rows.max() < 27
    searcher = gridmatch.Searcher(ICON, channel_axis=-1)
    assert np.array_equal(searcher.annotate(SCREEN, found), gridmatch.annotate(PICTURE, found))
    with pytest.raises(ValueError, match="outside this text"):
        searcher.annotate(SCREEN[:40], found)
