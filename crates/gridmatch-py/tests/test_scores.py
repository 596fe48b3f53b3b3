"""The scores are those of their definition, and of OpenCV and scikit-image."""

import cv2
import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose
from skimage.feature import match_template

import gridmatch

PHOTO = np.random.default_rng(0).integers(0, 256, (60, 70, 3), dtype=np.uint8)
CUT = np.s_[20:31, 30:44]
RING = np.hypot(*np.ogrid[-5:6, -7:7]).round() % 4 != 0


def by_start(scores, shape):
    """A map as other libraries give it: the ends where the pattern does not fit are cut off."""
    return scores[tuple(slice(side - 1, None) for side in shape)]


def defined(pattern, text, model, mask):
    """The score at each start. Channels are the last axis."""
    windows = sliding_window_view(text.astype("f8"), mask.shape, tuple(range(mask.ndim)))
    p, t = pattern.astype("f8")[mask].T, windows[..., mask]
    # Both move by one of their cells first, so that a large mean costs no precision.
    p, t = p - p[:, :1], t - p[:, :1]
    mean_p, mean_t = p.mean(-1, keepdims=True), t.mean(-1, keepdims=True)
    p, t = p - mean_p, t - mean_t
    c, vp, vt, d = (x.sum((-2, -1)) for x in (p * t, p * p, t * t, (mean_p - mean_t) ** 2))
    if model == "ccc":
        return 2 * c / (vp + vt + mask.sum() * d)
    return c / np.sqrt(vp * np.where(vt == 0, 1, vt))


@pytest.mark.parametrize("model", ["ncc", "ccc"])
@pytest.mark.parametrize(
    ("dtype", "low", "step"),
    [
        ("?", 0, 1),
        ("u1", 0, 2),
        ("i1", -50, 1),
        ("u2", 0, 650),
        (">i2", -30000, 600),
        ("u4", 4 * 10**9, 1),
        ("i8", -(10**12), 3),
        ("f2", 0, 0.25),
        ("f4", -1, 0.013),
        ("f8", 1e9, 0.01),
    ],
)
@pytest.mark.parametrize(
    ("shape", "side"), [((90, 1), 9), ((30, 33, 1), 7), ((24, 25, 3), 6), ((11, 12, 13, 1), 4)]
)
def test_the_definition(model, dtype, low, step, shape, side):
    random, ndim = np.random.default_rng(1), len(shape) - 1
    levels = random.integers(0, 2 if dtype == "?" else 100, shape)
    levels[(np.s_[-side - 1 :],) * ndim] = 1
    text = (low + step * levels).astype(dtype)
    pattern = text[(np.s_[2 : 2 + side],) * ndim]
    for mask in (np.full((side,) * ndim, True), random.random((side,) * ndim) < 0.8):
        expected = defined(pattern, text, model, mask)
        searcher = gridmatch.Searcher(pattern, None, model, 0, mask, min_score=0.1, channel_axis=-1)
        scores, found = searcher.score_map(text), searcher.find(text)
        assert (scores.dtype, scores.shape) == (np.float32, shape[:-1])
        assert np.isnan(scores).sum() == scores.size - expected.size
        assert_allclose(by_start(scores, mask.shape), expected, rtol=0, atol=1e-6)
        assert found.start.tolist() == np.argwhere(expected.round(9) >= 0.1).tolist()
        assert_allclose(found.score, expected[tuple(found.start.T)], rtol=0, atol=1e-6)


@pytest.mark.parametrize("mask", [None, RING], ids=["whole", "masked"])
@pytest.mark.parametrize("text", [PHOTO[..., 0].copy(), PHOTO], ids=["grey", "colour"])
def test_opencv_agrees(text, mask):
    pattern = text[CUT] // 2 + text[:11, :14] // 4
    their_mask = None if mask is None else mask.astype("u1")
    expected = cv2.matchTemplate(text, pattern, cv2.TM_CCOEFF_NORMED, mask=their_mask)
    searcher = gridmatch.Searcher(pattern, mask=mask, min_score=0.8, bgr=text.ndim == 3)
    # OpenCV works in 32-bit floats.
    assert_allclose(by_start(searcher.score_map(text), RING.shape), expected, rtol=0, atol=1e-4)
    assert searcher.find(text).start.tolist() == np.argwhere(expected >= 0.8).tolist() == [[20, 30]]


@pytest.mark.parametrize(("shape", "sides"), [((50, 60), (9, 12)), ((20, 22, 24), (5, 6, 7))])
def test_scikit_image_agrees(shape, sides):
    random = np.random.default_rng(2)
    text, pattern = random.normal(size=shape), random.normal(size=sides)
    scores = by_start(gridmatch.score_map(pattern, text), sides)
    assert_allclose(scores, match_template(text, pattern), rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"min_score": 0.9}, [(0, 3), (4, 1), (8, 0)]),
        ({"model": "ncc"}, [(0, 3), (4, 1), (8, 0)]),
        ({"model": "ccc"}, [(4, 1), (8, 0)]),
        ({"min_score": 1}, [(0, 3), (8, 0)]),
        ({"min_score": 0.9, "max_errors": 0, "tolerance": 1}, [(4, 0), (8, 0)]),
        ({"model": "ncc", "best": 3}, [(8, 0), (0, 3), (4, 1)]),
    ],
)
def test_limits_and_ranks(options, expected):
    found = gridmatch.find([1, 9, 2], [21, 29, 22, 9, 1, 9, 3, 3, 1, 9, 2], **options)
    assert [(match.start[0], match.distance) for match in found] == expected


def test_a_map_has_nan_where_there_is_no_score():
    text = [1, 2, np.inf, 2, 1, 1, 2]
    expected = [np.nan, np.nan, np.nan, np.nan, -1, 0, 1]
    assert_allclose(gridmatch.score_map([0, 5], text, region=np.s_[1:]), expected, atol=1e-6)
    assert_allclose(gridmatch.Searcher([1, 2]).score_map([1, 2, 2, 0]), [np.nan, 1, 0.5, 0])


@pytest.mark.parametrize("model", ["ncc", "ccc"])
def test_two_whole_arrays(model):
    a, b = PHOTO[CUT], PHOTO[CUT] | 64
    expected = defined(a, b, model, np.full(RING.shape, True)).item()
    assert gridmatch.score(a, b, model, channel_axis=-1) == pytest.approx(expected, abs=1e-6)
    assert gridmatch.distance(a, b, model, channel_axis=-1) == (a != b).any(axis=-1).sum()
    assert np.isnan(gridmatch.score([1, 2], [1, np.nan], model))
    with pytest.raises(ValueError, match="shapes"):
        gridmatch.score([1, 2], [1, 2, 3], model)
    with pytest.raises(ValueError, match="flat"):
        gridmatch.score([1, 1], [1, 2], model)


def test_a_score_that_counts_errors():
    assert gridmatch.score([1, 2, 3, 4], [1, 2, 4], "ks") == 0.75


def test_a_flat_file_is_named(tmp_path):
    np.save(tmp_path / "blank.npy", np.zeros(3))
    with pytest.raises(ValueError, match=r"blank\.npy: the pattern is flat"):
        gridmatch.find([np.arange(3), tmp_path / "blank.npy"], [1, 2, 3], min_score=0.9)


def test_characters_and_words_are_refused(tmp_path):
    letters, numbers, words = (tmp_path / name for name in ("a.txt", "numbers.csv", "words.csv"))
    letters.write_text("ab\ncd\n")
    numbers.write_text("1,2\n3,4\n")
    words.write_text("x,y\n1,2\n3,4\n")
    with pytest.raises(ValueError, match=r"invalid min_score: .*a\.txt.*no correlation"):
        gridmatch.find(letters, letters, min_score=0.9)
    for call in (gridmatch.find, gridmatch.score_map, gridmatch.score, gridmatch.distance):
        with pytest.raises(ValueError, match=r"invalid model: .*no correlation"):
            call(numbers, words, model="ccc")
    assert gridmatch.score(numbers, numbers) == 1
