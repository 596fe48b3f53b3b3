"""Sizes and angles: how they are given, and that known ones are found again."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import gridmatch

DOTS = np.random.default_rng(0).integers(0, 256, (16, 16), dtype=np.uint8)
PICTURE = Image.fromarray(DOTS).resize((96, 96), Image.Resampling.BICUBIC)
# It shares its middle with the picture.
PART = PICTURE.crop((28, 33, 68, 63))


def posed(scale, degrees):
    side = round(96 * scale)
    resized = PICTURE.resize((side, side), Image.Resampling.BICUBIC)
    return resized.rotate(-degrees, Image.Resampling.BICUBIC)


@pytest.mark.parametrize(
    ("scale", "degrees", "options"),
    [
        (1.25, 0, {"scale": "0.75:2"}),
        (0.8125, 0, {"scale": "0.75:2"}),
        (1, 37, {"angle": "any"}),
        (1, 250, {"angle": "any", "model": "ccc"}),
        (1, 343, {"angle": "-30:30"}),
        (1.5, 110, {"scale": "1.25:1.75", "angle": "90:135"}),
        (1.5, 20, {"scale": [1, 1.5], "angle": 20}),
    ],
)
@pytest.mark.parametrize("selection", [{"best": 1}, {"no_overlap": True}])
def test_a_known_pose_is_found(scale, degrees, options, selection):
    (match,) = gridmatch.find(PART, posed(scale, degrees), min_score=0.9, **options, **selection)
    assert match.scale == pytest.approx(scale, rel=0.03)
    assert match.degrees == pytest.approx(degrees, abs=2)
    # With rows as the imaginary part, a clockwise turn is a product.
    own = np.array([-20 - 15j, 20 - 15j, 20 + 15j, -20 + 15j])
    corners = scale * (48 + 48j + own * np.exp(1j * np.radians(degrees)))
    assert_allclose(match.corners, np.c_[corners.imag, corners.real], atol=1.5)


def test_corners_are_in_matches_and_in_records():
    text = np.arange(30).reshape(5, 6)
    found = gridmatch.find(np.rot90(text[1:3, 2:5]), text, angle=[0, 90], region=np.s_[1:, 1:])
    assert (found[0].degrees, found[0].corners) == (90, ((1, 5), (3, 5), (3, 2), (1, 2)))
    assert np.asarray(found)["corners"].tolist() == [[[1, 5], [3, 5], [3, 2], [1, 2]]]
    assert gridmatch.find([1], [1])[0].corners is None


def test_a_match_made_without_corners_is_the_same_match():
    searcher, text = gridmatch.Searcher([[1, 2]]), [[0, 1, 2]]
    form = {"pattern": 0, "scale": 1, "degrees": 0, "mirrored": False}
    match = gridmatch.Match(start=(0, 1), end=(1, 3), distance=0, score=1, **form)
    assert searcher.find(text) == [match]
    assert searcher.align(text, match).slices == match.slices


@pytest.mark.parametrize("angle", ["0:40:20", "0,20,40", range(0, 41, 20), np.array([0, 20, 40])])
def test_ways_to_give_angles(angle):
    searcher = gridmatch.Searcher(PART, model="ncc", angle=angle, scale="1:1.5:0.5", best=1)
    assert searcher.plan(PICTURE).poses == 6
    assert searcher.find(posed(1, 20))[0].degrees == 20


def test_a_pickled_searcher_keeps_its_options():
    options = {"min_score": 0.2, "max_overlap": "60%", "scale": "1:1.5:0.25"}
    searcher, text = gridmatch.Searcher(PART, angle=iter([0, 20]), **options), posed(1.25, 20)
    found = pickle.loads(pickle.dumps(searcher)).find(text)
    assert found == gridmatch.find(PART, text, angle=[0, 20], **options)
    best = found[int(found.score.argmax())]
    assert (len(found) > 1, best.scale, best.degrees) == (True, 1.25, 20)
    assert sum(edit.cost for edit in searcher.align(text, best).edits) == best.distance


def test_characters_take_whole_sizes_and_quarter_turns_only(tmp_path):
    pattern, text = tmp_path / "pattern.txt", tmp_path / "text.txt"
    pattern.write_text("ab\n")
    text.write_text("aa\naa\nbb\nbb\n")
    (match,) = gridmatch.find(pattern, text, scale="1:2:1", angle="0:180:90", best=1)
    assert (match.distance, match.degrees) == (0, 90)
    for option, value in [("scale", 1.5), ("scale", "1:2"), ("angle", 45), ("angle", "any")]:
        with pytest.raises(ValueError, match=rf"invalid {option}: .*pattern\.txt.*no averages"):
            gridmatch.find(pattern, text, **{option: value})
