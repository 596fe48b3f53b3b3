"""Regions, the map of the places that fit, and a searcher that meets one array after another."""

import tracemalloc

import cv2
import numpy as np
import pytest
from PIL import Image

import gridmatch

RNG = np.random.default_rng(3)
GREY = RNG.integers(0, 256, (70, 90), dtype=np.uint8)
RGBA = RNG.integers(0, 256, (70, 90, 4), dtype=np.uint8) | np.uint8([0, 0, 0, 255])
REGIONS = [np.s_[10:50, 20:70], np.s_[20:], np.s_[:60, 25:500]]


@pytest.mark.parametrize("region", [np.s_[:, :], np.s_[10:50, 20:70], np.s_[20:28, 30:41]])
@pytest.mark.parametrize("order", ["C", "F"])
def test_scores_by_start_are_opencvs(region, order):
    pattern = GREY[20:28, 30:41]
    ours = gridmatch.scores_by_start(pattern, GREY.copy(order), region=region)
    theirs = cv2.matchTemplate(GREY[region], pattern, cv2.TM_CCOEFF_NORMED)
    assert ours.shape == theirs.shape
    np.testing.assert_allclose(ours, theirs, atol=1e-4)


@pytest.mark.parametrize("model", ["ncc", "ccc", "hamming"])
@pytest.mark.parametrize("threads", [1, 3])
def test_scores_by_start_are_the_inside_of_the_whole_map(model, threads):
    text = RNG.random((9, 150, 400))
    text[4, 70, 200] = np.nan
    searcher = gridmatch.Searcher(
        [text[:2, :5, :6], text[3:5, 9:14, :6]], model=model, threads=threads, max_memory="16M"
    )
    np.testing.assert_allclose(
        searcher.scores_by_start(text), searcher.score_map(text)[1:, 4:, 5:], atol=1e-6
    )


def test_scores_by_start_need_one_shape():
    assert gridmatch.scores_by_start(GREY[:9, :9], GREY[:5]).shape == (0, 82)
    with pytest.raises(ValueError, match="one shape"):
        gridmatch.scores_by_start(GREY[:4, :9], GREY, orient="rotations")
    with pytest.raises(ValueError, match="no one start"):
        gridmatch.scores_by_start(GREY[:4, :9], GREY, "ks")


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("kind", ["RGB", "RGBA", "P", "L", "gaps", "swapped"])
def test_a_converted_region_has_the_matches_of_one_read_in_place(kind, region):
    if kind in ("gaps", "swapped"):
        text = RGBA[..., :3] if kind == "gaps" else RGBA.astype(">u2")
        plain = np.array(text, text.dtype.newbyteorder("="), order="C")
    else:
        text = Image.fromarray(RGBA[..., :3]).convert(kind)
        plain = np.atleast_3d(np.array(text.convert("L" if kind == "L" else "RGB")))
    searcher = gridmatch.Searcher(plain[20:28, 30:41], min_score=0.2, channel_axis=-1)
    found = searcher.find(text, region=region)
    assert (20, 30) in [match.start for match in found]
    expected = searcher.find(plain, region=region)
    assert [(m.start, m.corners) for m in found] == [(m.start, m.corners) for m in expected]
    assert searcher.count(text, region=region) == len(found)
    scores = searcher.scores_by_start(plain, region=region)
    np.testing.assert_allclose(searcher.scores_by_start(text, region=region), scores, atol=1e-6)


@pytest.mark.parametrize(
    "text", [Image.new("L", (2000, 2000)), np.zeros((2000, 4000), "u1")[:, ::2]]
)
def test_only_the_region_is_converted(text):
    searcher = gridmatch.Searcher([[0]])
    tracemalloc.start()
    count = searcher.count(text, region=np.s_[5:15, 5:15])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == 100
    assert peak < 400_000


def test_a_converted_region_is_refused_and_noted_in_the_whole_texts_terms():
    image = Image.fromarray(GREY)
    with pytest.raises(ValueError, match="holds no cell"):
        gridmatch.find([[1]], image, region=np.s_[80:90, 0:5])
    with pytest.raises(ValueError, match="negative"):
        gridmatch.find([[1]], image, region=np.s_[-5:, 0:5])
    with pytest.warns(gridmatch.Note, match="the region of the text"):
        gridmatch.find(GREY[:9, :9], image, region=np.s_[10:15, 10:40])


def test_each_array_is_read_as_a_new_searcher_would_read_it():
    pattern = RGBA[20:28, 30:41, :3]
    searcher = gridmatch.Searcher(pattern, bgr=True)
    texts = [RGBA, RGBA[::-1][::-1], RGBA[5:], RGBA[..., :3].copy(), RGBA[..., :3], RGBA[None]]
    for text in [*texts, RGBA[..., :3].astype("f4"), RGBA.copy("F"), *texts]:
        found = searcher.find(text)
        assert len(found) == 1
        assert found == gridmatch.find(pattern, text, bgr=True)
