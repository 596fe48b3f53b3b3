"""Files that the field's own libraries write are read back cell for cell."""

import io
import warnings
from pathlib import Path
from typing import Any

import mrcfile
import nibabel
import numpy as np
import pytest
import tifffile
from numpy.typing import DTypeLike, NDArray
from PIL import Image

import gridmatch


def noise(shape: tuple[int, ...], dtype: DTypeLike = np.uint8) -> NDArray[Any]:
    numbers = np.random.default_rng(len(shape)).integers(-(2**15), 2**15, shape)
    return numbers > 0 if dtype is bool else numbers.astype(dtype)


def assert_holds(path: Path, cells: NDArray[Any], **options: Any) -> None:
    """`distance` refuses shapes that differ."""
    assert gridmatch.distance(cells, path, **{"channel_axis": None, **options}) == 0


@pytest.mark.parametrize("flavour", [{}, {"imagej": True}, {"ome": True}, {"metadata": None}])
@pytest.mark.parametrize(
    "shape",
    [
        (5, 6),
        (3, 5, 6),
        (4, 5, 6),
        (5, 6, 3),
        (1, 5, 6),
        (2, 7, 5, 6),
        (2, 1, 3, 5, 6),
        (2, 5, 6, 3),
    ],
)
def test_as_array_is_what_tifffile_reads(
    tmp_path: Path, shape: tuple[int, ...], flavour: dict[str, Any]
) -> None:
    with warnings.catch_warnings():
        # tifffile announces that it will stop saving three or four slices as colour.
        warnings.simplefilter("ignore", DeprecationWarning)
        tifffile.imwrite(tmp_path / "t.tif", noise(shape), **flavour)
    assert_holds(tmp_path / "t.tif", tifffile.imread(tmp_path / "t.tif"), as_array=True)


@pytest.mark.parametrize("dtype", [bool, "i1", "u2", ">i2", "u4", "i8", "f2", "f4", ">f8"])
@pytest.mark.parametrize(
    "storage",
    [{}, {"truncate": True}, {"compression": "zstd"}, {"compression": "lzw", "tile": (16, 16)}],
)
def test_each_type_and_storage_of_tiff(
    tmp_path: Path, dtype: DTypeLike, storage: dict[str, Any]
) -> None:
    cells = noise((2, 5, 20, 19), dtype)
    if dtype is bool and "truncate" in storage:
        storage = {"bigtiff": True}
    tifffile.imwrite(tmp_path / "t.tif", cells, **storage)
    assert_holds(tmp_path / "t.tif", cells, as_array=True)


@pytest.mark.parametrize("compression", ["packbits", "zstd", "zlib"])
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_a_predictor_whoever_wrote_it(tmp_path: Path, compression: str, dtype: str) -> None:
    cells = noise((5, 20, 19), dtype)
    options: dict[str, Any] = {"compression": compression, "predictor": True, "software": "other"}
    tifffile.imwrite(tmp_path / "t.tif", cells, **options)
    assert_holds(tmp_path / "t.tif", cells)


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (noise((2, 7, 5, 6)), {"imagej": True}),
        (noise((2, 7, 5, 6)), {"ome": True}),
        (noise((5, 6), bool), {}),
        (noise((3, 5, 6)), {"photometric": "rgb", "planarconfig": "separate"}),
    ],
)
def test_a_tiff_that_is_meant_as_an_array_says_so(
    tmp_path: Path, cells: NDArray[Any], options: dict[str, Any]
) -> None:
    tifffile.imwrite(tmp_path / "t.tif", cells, **options)
    with pytest.warns(gridmatch.Note, match="as_array=True"):
        gridmatch.Searcher(tmp_path / "t.tif")


def test_a_band_of_infrared_is_compared(tmp_path: Path) -> None:
    cells = noise((5, 6, 4))
    other = cells.copy()
    other[2, 2, 3] ^= 1
    for name, bands in {"a.tif": cells, "b.tif": other}.items():
        tifffile.imwrite(tmp_path / name, bands, photometric="rgb", extrasamples=["unspecified"])
    assert gridmatch.distance(tmp_path / "a.tif", tmp_path / "b.tif") == 1
    assert gridmatch.find(cells, tmp_path / "b.tif", 1, channel_axis=-1)[0].distance == 1
    assert gridmatch.distance(Image.fromarray(cells[..., :3]), tmp_path / "b.tif") == 0


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_odd_depths_are_scaled_by_their_own_range(tmp_path: Path, bits: int) -> None:
    cells = np.arange(2**bits, dtype=np.uint16).reshape(-1, 32)
    tifffile.imwrite(tmp_path / "t.tif", cells, bitspersample=bits)
    assert_holds(tmp_path / "t.tif", cells)
    picture = Image.fromarray(np.round(cells / (2**bits - 1) * 255).astype(np.uint8))
    with pytest.warns(gridmatch.Note, match=f"has {bits} bits"):
        assert gridmatch.distance(picture, tmp_path / "t.tif") == 0


@pytest.mark.parametrize("dtype", ["i1", "i2", "u2", ">i2", "f2", "f4", ">f4"])
@pytest.mark.parametrize("shape", [(5, 6), (1, 5, 6), (4, 5, 6), (2, 4, 5, 6)])
@pytest.mark.parametrize("compression", [None, "gzip"])
def test_mrc(tmp_path: Path, dtype: str, shape: tuple[int, ...], compression: str | None) -> None:
    cells = (noise(shape, "i2") // 256).astype(dtype)
    with mrcfile.new(tmp_path / "volume", cells, compression=compression) as file:
        file.set_extended_header(np.zeros(7, "V1"))
    assert_holds(tmp_path / "volume", mrcfile.read(tmp_path / "volume"))


@pytest.mark.filterwarnings("ignore:Using large vector")
@pytest.mark.parametrize("length", [40_000, 163_842])
def test_a_long_nifti_axis(tmp_path: Path, length: int) -> None:
    cells = noise((length, 1, 1), "f4")
    nibabel.save(nibabel.Nifti1Image(cells, np.eye(4)), tmp_path / "surface.nii.gz")
    assert_holds(tmp_path / "surface.nii.gz", cells)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("dtype", [bool, ">u2", "f8"])
def test_npz(tmp_path: Path, save: Any, dtype: DTypeLike) -> None:
    cells = np.asfortranarray(noise((4, 5, 6), dtype))
    save(tmp_path / "a.npz", cells)
    assert_holds(tmp_path / "a.npz", cells)


@pytest.mark.parametrize("delimiter", [" ", ",", ";", "\t"])
@pytest.mark.parametrize("header", ["x, y; z", "one\ntwo, three", 'in "mm', "1,5 kV"])
def test_savetxt_under_a_header(tmp_path: Path, delimiter: str, header: str) -> None:
    cells = noise((4, 5), "f8") / 8
    np.savetxt(tmp_path / "t.csv", cells, "%.3f", delimiter, header=header, footer="end")
    (match,) = gridmatch.find(cells, tmp_path / "t.csv")
    assert match.start == (len(header.splitlines()), 0)


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("options", [{}, {"rle": True}, {"orientation": 1}])
def test_tga(tmp_path: Path, mode: str, options: dict[str, Any]) -> None:
    picture = Image.fromarray(noise((5, 6, 4)))
    picture = picture.convert("RGB").quantize(16) if mode == "P" else picture.convert(mode)
    picture.save(tmp_path / "p.tga", **options)
    assert gridmatch.distance(picture, tmp_path / "p.tga") == 0


@pytest.mark.parametrize("bitmap_format", ["png", "bmp"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_each_size_of_an_icon(tmp_path: Path, bitmap_format: str, mode: str) -> None:
    small, large = (Image.fromarray(noise((n, n, 4))).convert(mode) for n in (16, 32))
    options = {"sizes": [(16, 16), (32, 32)], "bitmap_format": bitmap_format}
    large.save(tmp_path / "app.ico", append_images=[small], **options)
    for part, picture in enumerate([small, large]):
        (match,) = gridmatch.find(picture, tmp_path / "app.ico", alpha="compare")
        assert (match.part, match.end) == (str(part), picture.size)


@pytest.mark.parametrize("options", [{"subsampling": 0}, {"subsampling": 1}, {"subsampling": 2}])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_jpeg_without_huffman_tables(mode: str, options: dict[str, Any]) -> None:
    file = io.BytesIO()
    Image.fromarray(noise((24, 40, 3))).convert(mode).save(file, "JPEG", **options)
    whole = bare = file.getvalue()
    while (at := bare.find(b"\xff\xc4")) >= 0:
        bare = bare[:at] + bare[at + 2 + int.from_bytes(bare[at + 2 : at + 4], "big") :]
    assert len(bare) < len(whole)
    assert gridmatch.distance(bare, whole) == 0
