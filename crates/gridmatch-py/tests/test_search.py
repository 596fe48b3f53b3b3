"""Options, results and refusals."""

import pickle

import numpy as np
import pytest

import gridmatch

TEXT = np.arange(100).reshape(10, 10)
PATTERN = TEXT[2:4, 5:8]


def test_a_match():
    (match,) = gridmatch.find([[25, 26, 27], [35, 36, 0]], TEXT, "17%")
    assert (match.start, match.end, match.center) == ((2, 5), (4, 8), (6, 3))
    assert (match.distance, match.score) == (1, 5 / 6)
    assert np.array_equal(TEXT[match.slices], PATTERN)


def test_matches_are_a_sequence_and_an_array():
    found = gridmatch.find([1], [1, 0, 1, 1])
    assert (len(found), found[-1].start, found[1:]) == (3, (3,), [found[1], found[2]])
    assert np.asarray(found)["end"].tolist() == found.end.tolist() == [[1], [3], [4]]
    assert pickle.loads(pickle.dumps(found)) == found != found[::-1]
    assert not gridmatch.find([7], [1])
    with pytest.raises(IndexError):
        found[3]


def test_patterns_turns_and_sizes():
    text = np.rot90(PATTERN.repeat(2, 0).repeat(2, 1)[:, ::-1], -1)
    searcher = gridmatch.Searcher([PATTERN + 1, PATTERN], orient="all", scale=[1, 2])
    (match,) = searcher.find(text)
    assert (match.pattern, match.scale, match.degrees, match.mirrored) == (1, 2, 90, True)
    assert searcher.align(text, match).edits == ()


def test_wildcards():
    holed = np.where(PATTERN == 26, 0.1, PATTERN).astype("f4")
    for options in [{"mask": PATTERN != 26}, {"wildcard": 0.1}, {"wildcard": [5, (0.1,)]}]:
        assert gridmatch.find(holed, TEXT, **options).start.tolist() == [[2, 5]]
    colors = np.array([[[3, 2, 1], [9, 9, 9]]], np.uint8)
    assert len(gridmatch.find(colors, np.full((1, 3, 3), 9), bgr=True, wildcard="#010203")) == 2


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [1, 2, 3]),
        ({"tolerance": 1}, [0, 1, 2, 3, 4]),
        ({"no_overlap": True}, [1, 3]),
        ({"max_overlap": 0}, [1, 3]),
        ({"max_overlap": "49%", "no_overlap": False}, [1, 3]),
        ({"max_overlap": "50%", "no_overlap": True}, [1, 2, 3]),
        ({"max_count": 2}, [1, 2]),
        ({"best": 4}, [1, 2, 3, 0]),
        ({"region": np.s_[2:]}, [2, 3]),
    ],
)
def test_selections(options, expected):
    assert gridmatch.find([1, 1], [0, 1, 1, 1, 1, 0], **options).start[:, 0].tolist() == expected


def test_a_searcher_keeps_its_own_pattern_and_can_be_pickled(tmp_path):
    pattern = PATTERN.copy()
    np.save(tmp_path / "pattern.npy", pattern)
    searcher = gridmatch.Searcher([pattern, tmp_path / "pattern.npy"])
    pattern[:] = 0
    (tmp_path / "pattern.npy").unlink()
    assert pickle.loads(pickle.dumps(searcher)).count(TEXT) == 2


def test_a_forced_engine_is_used():
    searcher = gridmatch.Searcher(PATTERN, algorithm="bird-baker", simd="scalar", threads=1)
    assert searcher.plan(TEXT) == gridmatch.Plan(algorithm="bird-baker", simd="scalar", threads=1)
    assert "bird-baker" in gridmatch.algorithms()


def test_edits_add_up_to_the_distance():
    searcher = gridmatch.Searcher(PATTERN, 4, "rc")
    found = searcher.find(TEXT)
    alignments = searcher.align(TEXT, found)
    assert [sum(edit.cost for edit in a.edits) for a in alignments] == found.distance.tolist()
    assert len(set(found.distance)) > 2


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"model": "edit"}, ValueError, "not one of hamming"),
        ({"max_errors": -1}, ValueError, "invalid max_errors"),
        ({"max_errors": "101%"}, ValueError, "from 0% to 100%"),
        ({"max_errors": 0.05}, TypeError, "max_errors"),
        ({"min_score": 0.9, "model": "hamming"}, ValueError, "invalid min_score.*max_errors"),
        ({"min_score": 90}, ValueError, "invalid min_score"),
        ({"min_score": np.nan}, ValueError, "invalid min_score"),
        ({"min_score": "high"}, TypeError, "min_score"),
        ({"min_score": 0.9, "pattern": [[1, 1]]}, ValueError, "flat.*hamming"),
        ({"model": "ccc", "pattern": [PATTERN, PATTERN * np.nan]}, ValueError, "pattern 1: .*NaN"),
        ({"max_overlap": 0.25}, ValueError, "invalid max_overlap.*25%"),
        ({"max_overlap": "101%"}, ValueError, "invalid max_overlap"),
        ({"scale": "2:1"}, ValueError, "invalid scale.*reversed"),
        ({"scale": "0:1"}, ValueError, "invalid scale"),
        ({"scale": ["1:2"]}, TypeError, "scale"),
        ({"angle": "all"}, ValueError, "invalid angle"),
        ({"angle": []}, ValueError, "invalid angle"),
        ({"angle": np.inf}, ValueError, "invalid angle"),
        ({"angle": "0:360:1e-6"}, ValueError, "invalid angle.*poses"),
        ({"angle": 30, "orient": "all"}, ValueError, "invalid angle.*orient"),
        ({"angle": 30, "pattern": [1, 2]}, ValueError, "invalid angle.*two axes"),
        ({"tolerance": -1}, ValueError, "tolerance"),
        ({"colour": None}, TypeError, "colour: there is no such option"),
        ({"channel_axis": 2}, ValueError, "channel_axis"),
        ({"mask": [[1]]}, ValueError, "invalid mask"),
        ({"wildcard": "x"}, ValueError, "invalid wildcard"),
        ({"region": (0, 0, 5, 5)}, TypeError, "expected slices"),
        ({"region": np.s_[::2]}, ValueError, "step"),
        ({"region": np.s_[-3:]}, ValueError, "negative"),
        ({"region": np.s_[20:]}, ValueError, "holds no cell"),
        ({"algorithm": "myers"}, ValueError, "myers cannot serve"),
        ({"max_memory": 1}, ValueError, "working memory"),
        ({"pattern": []}, ValueError, "empty"),
        ({"pattern": 3}, ValueError, "axes"),
        ({"text": [1, 2]}, ValueError, "more axes"),
        ({"text": None}, TypeError, "expected an array"),
        ({"text": np.ma.masked_equal(TEXT, 3)}, TypeError, "masked"),
        ({"text": "missing.png"}, FileNotFoundError, "missing.png"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        gridmatch.find(**{"pattern": PATTERN, "text": TEXT, **arguments})


@pytest.mark.parametrize("measure", [gridmatch.distance, gridmatch.score])
def test_whole_arrays_refuse_what_they_would_ignore(measure):
    with pytest.raises(TypeError, match=f"orient: {measure.__name__} has no"):
        measure(TEXT, TEXT, orient="all")
