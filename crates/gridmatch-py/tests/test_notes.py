"""Warnings and errors say what helps."""

from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from PIL import Image, ImageCms

import gridmatch
import gridmatch.dask

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

DEEP = np.random.default_rng(0).integers(0, 2**16, (20, 30, 3), dtype=np.uint16)
PHOTO = (DEEP >> 8).astype(np.uint8)
GREY = PHOTO[..., 0]


@pytest.mark.parametrize("suffix", ["png", "tif", "webp", "jpg"])
def test_profiles_that_differ_explain_finding_nothing(tmp_path: Path, suffix: str) -> None:
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    path, icon = tmp_path / f"screen.{suffix}", Image.fromarray(~PHOTO[:5, :5])
    Image.fromarray(PHOTO).save(path, icc_profile=profile)
    with Image.open(path) as screen:
        for text in (path, screen):
            with pytest.warns(gridmatch.Note, match="profile.*min_score") as notes:
                assert not gridmatch.find(icon, text)
            assert notes[0].filename == __file__
    icon.info["icc_profile"] = profile
    assert not gridmatch.find(icon, path)


def test_a_truncated_crop_is_told_to_allow_one_level() -> None:
    crop, deep = Image.fromarray(GREY[2:9, 3:9]), Image.fromarray(DEEP[..., 0])
    with pytest.warns(gridmatch.Note) as notes:
        assert gridmatch.Searcher(crop).count(deep) == 0
    assert ["tolerance=1" in str(note.message) for note in notes] == [False, True]
    with pytest.warns(gridmatch.Note, match="compared at 8"):
        assert gridmatch.find(crop, deep, tolerance=1)[0].start == (2, 3)


def test_deep_bgr_arrays_meet_a_picture_at_its_depth(tmp_path: Path) -> None:
    rounded = ((DEEP.astype(int) + 128) // 257).astype(np.uint8)
    Image.fromarray(rounded).save(tmp_path / "whole.png")
    Image.fromarray(rounded[2:9, 3:9]).save(tmp_path / "crop.png")
    bgr = DEEP[..., ::-1]
    for pair in [(tmp_path / "crop.png", bgr), (bgr[2:9, 3:9], tmp_path / "whole.png")]:
        with pytest.warns(gridmatch.Note, match="compared at 8"):
            assert gridmatch.find(*pair, bgr=True)[0].start == (2, 3)


def test_a_pattern_that_does_not_fit_and_one_that_is_nearly_blank() -> None:
    with pytest.warns(gridmatch.Note, match=r"the pattern \(3\) does not fit in the text \(2\)"):
        assert not gridmatch.find([1, 2, 3], [1, 2])
    with pytest.warns(gridmatch.Note, match="pattern 1: blank space"):
        assert gridmatch.find([np.arange(3), np.array([7, 7, 1])], [7, 7, 7], 1)


def test_the_blocks_of_a_dask_array_are_not_remarked_on() -> None:
    lazy = gridmatch.dask.find(GREY[2:9, 3:9], da.from_array(GREY, 4))
    assert lazy.compute(scheduler="sync")[0].start == (2, 3)


def test_a_grey_array_is_told_to_leave_out_bgr() -> None:
    for pattern in (GREY[2:9, 3:9], PHOTO[2:9, 3:9]):
        with pytest.raises(ValueError, match="is grey; leave bgr out"):
            gridmatch.find(pattern, GREY, bgr=True, gray=True)
    assert gridmatch.find(GREY[2:9, 3:9], GREY, gray=True)


def test_a_masked_array_gets_the_advice_for_its_place() -> None:
    masked = np.ma.masked_equal([1, 2, 3], 2)
    with pytest.raises(TypeError, match=r"mask=~array\.mask"):
        gridmatch.find(masked, [1, 2, 3])
    with pytest.raises(TypeError, match=r"array\.filled\(value\)"):
        gridmatch.find([1], masked)
