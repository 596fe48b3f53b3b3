"""Arrays of every type and layout, images and files."""

import errno
import itertools
import pickle

import numpy as np
import pytest
import xarray
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

import gridmatch

RANDOM = np.random.default_rng(0)
BITS = RANDOM.integers(0, 2, (14, 17))
PHOTO = RANDOM.integers(0, 256, (20, 30, 3), dtype=np.uint8)
CROP = PHOTO[5:9, 11:17]


def starts(*args, **options):
    return [match.start for match in gridmatch.find(*args, **options)]


def in_records(array):
    records = np.zeros(array.shape, [("pad", "u1"), ("cell", array.dtype)])
    records["cell"] = array
    return records["cell"]


LAYOUTS = {
    "plain": lambda array: array,
    "fortran": np.asfortranarray,
    "reversed": lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
    "stepped": lambda array: array.repeat(2, 0).repeat(3, 1)[::2, ::3],
    "broadcast": lambda array: np.broadcast_to(array[0], array.shape),
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "misaligned": in_records,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", "?bBhHiIqQefdgFD")
def test_every_type_and_layout(dtype, layout):
    text = LAYOUTS[layout](BITS.astype(dtype))
    pattern = text[3:6, 4:7]
    errors = (sliding_window_view(text, (3, 3)) != pattern).sum((2, 3))
    found = gridmatch.find(pattern, text, 2)
    assert found.start.tolist() == np.argwhere(errors <= 2).tolist()
    assert found.distance.tolist() == errors[errors <= 2].tolist()


def test_numbers_compare_by_value():
    assert starts([2.0, np.nan], np.array([2, 2, np.nan], "f4")) == [(1,)]
    assert starts(np.array([-1], "i1"), np.array([255], "u1")) == []
    assert starts([1], np.zeros((0, 5))) == []


def test_channels_are_named():
    assert starts(CROP, PHOTO, channel_axis=-1) == [(5, 11)]
    assert starts(CROP.transpose(2, 0, 1), PHOTO.transpose(2, 0, 1), channel_axis=0) == [(5, 11)]
    assert starts(CROP, PHOTO, channel_axis=None) == [(5, 11, 0)]
    with pytest.warns(UserWarning, match="channel_axis=-1") as warnings:
        assert starts(CROP, PHOTO) == [(5, 11, 0)]
    assert warnings[0].filename == __file__


def forms(pixels, path):
    Image.fromarray(pixels).save(path.with_suffix(".png"))
    np.save(path.with_suffix(".npy"), pixels)
    return [pixels, Image.fromarray(pixels), path.with_suffix(".png"), f"{path}.npy"]


def test_arrays_images_and_files_mix(tmp_path):
    for pattern, text in itertools.product(
        forms(CROP, tmp_path / "a"), forms(PHOTO, tmp_path / "b")
    ):
        assert starts(pattern, text, channel_axis=-1) == [(5, 11)]
        assert gridmatch.distance(text, PHOTO, channel_axis=-1) == 0
    grays = forms(CROP[..., 0], tmp_path / "a"), forms(PHOTO[..., 0], tmp_path / "b")
    for pattern, text in itertools.product(*grays):
        assert starts(pattern, text) == [(5, 11)]


def test_transparent_pixels_are_wildcards(tmp_path):
    icon = np.dstack([CROP, np.full(CROP.shape[:2], 255, np.uint8)])
    icon[0, 0] = 0
    pictures = forms(PHOTO, tmp_path / "b")[1:3]
    for pattern, text in itertools.product(forms(icon, tmp_path / "a"), pictures):
        assert starts(pattern, text, channel_axis=-1) == [(5, 11)]
        assert starts(pattern, text, channel_axis=-1, alpha="ignore") == []
    assert starts(icon, PHOTO, bgr=True) == [(5, 11)]


def test_bgr():
    assert starts(Image.fromarray(CROP), PHOTO[..., ::-1], bgr=True) == [(5, 11)]
    assert starts(Image.fromarray(CROP), PHOTO[..., ::-1], channel_axis=-1) == []


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGBA", "CMYK"])
def test_images_compare_by_colour(mode):
    image = Image.fromarray(PHOTO).convert(mode)
    assert (5, 11) in starts(image.crop((11, 5, 17, 9)), image.convert("RGB"))


def test_text_files_and_tables(tmp_path):
    files = {"p.txt": "A?\nc", "t.txt": "xab\nxcd", "p.csv": "b,2\n", "t.csv": "a,1,z\nc,b,2.0\n"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    pattern, text, row, table = (tmp_path / name for name in files)
    assert starts(pattern, text, wildcard="?", ignore_case=True) == [(0, 1)]
    assert starts(row, table) == [(1, 1)]
    assert starts([[2]], table) == [(1, 2)]
    with pytest.raises(ValueError, match="cannot be compared"):
        gridmatch.find(pattern, BITS)
    with pytest.raises(ValueError, match="whole factors"):
        gridmatch.find(pattern, text, scale=1.5)


def test_a_picture_too_large_to_hold_is_searched_in_bands(tmp_path):
    scan = np.zeros((8300, 8200), np.uint8)
    scan[8000:8004, 70:76] = pattern = CROP[..., 0]
    Image.fromarray(scan).save(tmp_path / "scan.png", compress_level=1)
    searcher = gridmatch.Searcher(pattern, max_decoded=32 << 20, no_overlap=True)
    assert searcher.find(tmp_path / "scan.png").start.tolist() == [[8000, 70]]
    assert searcher.count(tmp_path / "scan.png") == 1


def test_limits_take_the_sizes_of_the_command_line(tmp_path):
    path = tmp_path / "text.png"
    Image.new("L", (100, 100)).save(path)
    with pytest.raises(ValueError, match="the limit is 2048"):
        gridmatch.distance(path, path, max_decoded="2K")
    assert gridmatch.distance(path, path, max_decoded="1M", max_memory="128M") == 0
    with pytest.raises(ValueError, match='max_memory: "lots" is not a size'):
        gridmatch.find([1], [1], max_memory="lots")


@pytest.mark.parametrize(("dtype", "opaque"), [("u1", 255), ("u2", 65535), ("f4", 1)])
@pytest.mark.parametrize("channels", [3, 4])
def test_an_array_and_its_file_meet_a_picture_alike(tmp_path, dtype, opaque, channels):
    colors = np.random.default_rng(0).integers(0, 2, (6, 6, 4), dtype=np.uint8) * 255
    pattern = colors[:3, :3, :channels].astype(dtype)
    pattern[..., 3:] = (pattern[..., 3:] > 0) * opaque
    np.save(tmp_path / "pattern.npy", pattern)
    options = {"channel_axis": -1, "wildcard": "#ff0000"}
    maps = [
        gridmatch.distance_map(each, Image.fromarray(colors), **options).tolist()
        for each in (pattern, tmp_path / "pattern.npy")
    ]
    assert maps[0] == maps[1]


def test_any_byte_but_zero_is_true():
    bits = BITS.astype(bool)
    loose = (BITS * 255).astype(np.uint8).view(bool)
    for pattern, text in [(bits, loose), (loose, bits), (loose, BITS)]:
        assert starts(pattern[2:9, 3:9], text) == [(2, 3)]


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_colour_is_a_wildcard_in_an_array_as_in_its_file(tmp_path, channels):
    pattern = np.array([[[7, 7, 7, 7], [1, 2, 3, 4]]], np.uint8)[..., :channels]
    if channels % 2 == 0:
        pattern[0, 0, -1] = 99
    text = np.concatenate([pattern[:, 1:]] * 3, axis=1)
    np.save(tmp_path / "pattern.npy", pattern)
    for each in (pattern, tmp_path / "pattern.npy"):
        assert starts(each, text, channel_axis=-1, wildcard="#070707") == [(0, 0), (0, 1)]


def test_a_colour_is_no_wildcard_among_five_channels(tmp_path):
    bands = np.arange(10).reshape(1, 2, 5)
    np.save(tmp_path / "bands.npy", bands)
    for each in (bands, tmp_path / "bands.npy"):
        with pytest.raises(ValueError, match="channels"):
            gridmatch.find(each, bands, channel_axis=-1, wildcard="#000102")


@pytest.mark.parametrize("options", [{"bgr": True}, {"channel_axis": -1, "alpha": "mask"}])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_options_give_alpha_to_an_array_and_its_file_alike(tmp_path, dtype, options):
    text = np.dstack([PHOTO, np.full(PHOTO.shape[:2], np.iinfo(dtype).max)]).astype(dtype)
    icon = text[5:9, 11:17].copy()
    icon[0, 0] = 0
    np.save(tmp_path / "icon.npy", icon)
    np.save(tmp_path / "text.npy", text)
    for pair in itertools.product([icon, tmp_path / "icon.npy"], [text, tmp_path / "text.npy"]):
        assert starts(*pair, **options) == [(5, 11)]


@pytest.mark.parametrize("wildcard", [7, "#070707"])
def test_a_wildcard_passes_over_alpha_in_every_form(tmp_path, wildcard):
    icon = np.dstack([CROP, np.full(CROP.shape[:2], 255, np.uint8)])
    icon[0, 0, :3] = 7
    for each in forms(icon, tmp_path / "icon"):
        assert starts(each, Image.fromarray(PHOTO), channel_axis=-1, wildcard=wildcard) == [(5, 11)]


@pytest.mark.parametrize(
    ("dtype", "value"),
    [("f4", 0.1), ("f4", (0.1,)), ("f4", 2**24 + 1), ("f8", np.float32(0.1)), ("?", True)],
)
def test_a_wildcard_is_the_number_that_an_array_or_its_file_holds(tmp_path, dtype, value):
    pattern = np.array([*np.atleast_1d(value), 0], dtype)
    np.save(tmp_path / "pattern.npy", pattern)
    for each in (pattern, tmp_path / "pattern.npy"):
        assert starts(each, [0, 0], wildcard=value) == [(0,)]


@pytest.mark.parametrize(
    ("dtype", "value"), [("f2", 0.1), (">f2", -9999), ("c8", 0.1), ("c16", np.nan), ("c16", 1 + 2j)]
)
def test_a_wildcard_of_a_type_that_is_converted(dtype, value):
    assert starts(np.array([value, 0], dtype), np.zeros(2, dtype), wildcard=value) == [(0,)]


def test_an_imaginary_part_is_not_alpha():
    assert starts([1 + 1j, 2 + 5j], [1 + 1j, 2 + 5j, 1 + 1j, 7], alpha="mask") == [(0,)]
    with pytest.raises(ValueError, match="channel"):
        gridmatch.find([[1j]], Image.new("L", (2, 2)))


def test_a_16_bit_image_keeps_its_transparent_grey(tmp_path):
    path = tmp_path / "deep.png"
    Image.fromarray(np.array([[300, 500]], np.uint16)).save(path, transparency=300)
    with Image.open(path) as image:
        assert starts(image, np.array([[1, 2, 500]], np.uint16)) == [(0, 1)]
        assert gridmatch.distance(image, path) == 0


@pytest.mark.parametrize(
    ("cells", "error", "cause"),
    [
        ([2**63 + 1, 1], ValueError, "would round"),
        ([[2**53 + 1, np.nan]], ValueError, "would round"),
        (np.ma.array([1, 2], mask=[0, 1]), TypeError, "lose its mask"),
        ([[1, 2], np.ma.array([1, 2], mask=[0, 1])], TypeError, "lose its mask"),
        (1j, ValueError, "more axes"),
    ],
)
def test_what_numpy_would_change_is_refused(cells, error, cause):
    for pair in [(cells, [[1]]), ([1], cells)]:
        with pytest.raises(error, match=cause):
            gridmatch.find(*pair)


def test_large_numbers_in_a_list_are_kept_if_they_are_exact():
    assert starts([2**63, 1e300, np.inf], np.array([0, 2.0**63, 1e300, np.inf])) == [(1,)]


@pytest.mark.parametrize("option", ["tolerance", "scale", "wildcard"])
def test_a_number_past_any_float_is_refused_by_name(option):
    with pytest.raises(ValueError, match=f"invalid {option}"):
        gridmatch.find([1], [1], **{option: 10**400})


def test_a_missing_file_has_an_errno_and_a_name(tmp_path):
    path = tmp_path / "missing.png"
    for pair in [(path, [1]), ([1], path)]:
        with pytest.raises(FileNotFoundError) as raised:
            gridmatch.find(*pair)
        assert (raised.value.errno, raised.value.filename) == (errno.ENOENT, str(path))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_has_the_options_as_they_were_given(protocol):
    scales, wildcards = [1], [9]
    searchers = [
        gridmatch.Searcher([1, 9], scale=each, wildcard=wildcards) for each in (scales, iter([1]))
    ]
    scales[0] = wildcards[0] = 2
    for searcher in searchers:
        found = pickle.loads(pickle.dumps(searcher, protocol)).find([1, 5])
        assert pickle.loads(pickle.dumps(found, protocol)).start.tolist() == [[0]]


def test_a_pickled_searcher_keeps_the_transparency_of_a_palette() -> None:
    clear = np.dstack([CROP, np.full(CROP.shape[:2], 255, np.uint8)])
    clear[1, 1] = 0
    icon = Image.frombytes("P", (6, 4), bytes(range(24)))
    icon.putpalette(clear.tobytes(), "RGBA")
    searcher = pickle.loads(pickle.dumps(gridmatch.Searcher(icon)))
    assert [match.start for match in searcher.find(Image.fromarray(PHOTO))] == [(5, 11)]


def test_a_list_of_xarrays_is_several_patterns() -> None:
    grey = PHOTO[..., 0]
    patterns = [xarray.DataArray(grey[2:5, 3:8]), xarray.DataArray(grey[7:10, 1:6])]
    assert starts(patterns, xarray.DataArray(grey)) == [(2, 3), (7, 1)]
    assert starts(list(xarray.DataArray([2, 3])), [1, 2, 3]) == [(1,)]
