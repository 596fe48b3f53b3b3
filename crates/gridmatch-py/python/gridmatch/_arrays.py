"""NumPy arrays and Pillow images, in the form that the native module reads in place."""

import operator
import sys
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._gridmatch import Array, has_gaps

# Booleans, integers, float32 and float64.
_NATIVE_TYPES = "?bBhHiIlLqQfd"

Use: TypeAlias = Literal["pattern", "mask", "text"]
_INSTEAD_OF_MASKED: dict[Use, str] = {
    "pattern": "pass its data, and mask=~array.mask",
    "mask": "pass array.filled(0) to make wildcards of its masked cells",
    "text": "only a pattern has wildcards, so pass array.filled(value), with a value that the "
    "other side lacks",
}


class Pixels(NamedTuple):
    """All that a search needs of a Pillow image."""

    samples: NDArray[Any]
    is_picture: bool
    has_alpha: bool = False
    profile: bytes | None = None


def is_image(source: object) -> bool:
    """Whether `source` is a Pillow image. It cannot be unless Pillow was imported."""
    pillow = sys.modules.get("PIL.Image")
    return pillow is not None and isinstance(source, pillow.Image)


def pixels_of(image: Any) -> Pixels:
    """The colours of a Pillow image, or the numbers of its modes I and F."""
    if image.mode in ("I", "F"):
        return Pixels(np.asarray(image), is_picture=False)
    profile = image.info.get("icc_profile")
    has_alpha = "transparency" in image.info or image.mode[-1] in "Aa"
    if not image.mode.startswith("I;16"):
        has_alpha |= image.mode == "P" and image.palette.mode == "RGBA"
        mode = "L" if image.mode in ("1", "L", "LA", "La") else "RGB"
        mode += "A" if has_alpha else ""
        image = image if image.mode == mode else image.convert(mode)
    samples = np.atleast_3d(_readable(np.asarray(image)))
    if image.mode.startswith("I;16") and has_alpha:
        # Pillow has no mode for 16 bits with alpha.
        samples = np.dstack([samples, (samples != image.info["transparency"]) * np.uint16(65535)])
    return Pixels(samples, True, has_alpha, profile if isinstance(profile, bytes) else None)


def of_pixels(pixels: Pixels) -> Array:
    """The cells of an image."""
    if not pixels.is_picture:
        return of_array(pixels.samples, None, False)
    samples = _readable(pixels.samples)
    return Array(samples, 2, alpha=pixels.has_alpha, is_picture=True, profile=pixels.profile)


def of_array(source: Any, channel_axis: int | None, bgr: bool) -> Array:
    """Anything that NumPy takes for an array of numbers."""
    samples = source if type(source) is np.ndarray else to_ndarray(source, "text")
    if channel_axis is not None:
        channel_axis = axis_index(channel_axis, samples.ndim)
    shape, is_complex = samples.shape, samples.dtype.kind == "c"
    if is_complex:
        if channel_axis is not None:
            raise TypeError("complex numbers have their two parts for channels, and no others")
        samples, channel_axis = samples[..., None].view(samples.real.dtype), samples.ndim
    samples = _readable(samples)
    if channel_axis is not None and samples.ndim == 1:
        raise ValueError(f"an array of shape {shape} needs more axes than its channels")
    return Array(samples, channel_axis, bgr=bgr, is_complex=is_complex)


def to_ndarray(source: Any, use: Use) -> NDArray[Any]:
    """As `numpy.asarray`, but it refuses where that would drop a mask or round an integer."""
    is_list = isinstance(source, list | tuple)
    parts = source if is_list else [source]
    if any(not isinstance(part, int | float) and _has_mask(part) for part in parts):
        raise TypeError(f"a masked array would lose its mask; {_INSTEAD_OF_MASKED[use]}")
    samples = np.asarray(source)
    if is_list and samples.dtype == np.float64:
        large = np.abs(samples) >= 2**53
        if large.any() and (np.array(source, object)[large] != samples[large]).any():
            raise ValueError(
                "NumPy would round this list's integers to float64; pass an array of a type that "
                "holds them, such as uint64"
            )
    return samples


def _has_mask(source: Any) -> bool:
    # A Dask array shows only the type of its blocks until it is computed.
    return bool(np.ma.is_masked(source) or np.ma.isMaskedArray(getattr(source, "_meta", None)))


def axis_index(channel_axis: int, ndim: int) -> int:
    """`channel_axis`, counted from the front."""
    if not -ndim <= operator.index(channel_axis) < ndim:
        raise ValueError(f"invalid channel_axis: an array of {ndim} axes has no {channel_axis}")
    return channel_axis % ndim


def is_in_place(samples: NDArray[Any]) -> bool:
    """Whether the array is read with no pass over its cells."""
    dtype = samples.dtype
    is_native = dtype.char in _NATIVE_TYPES + "FD" and dtype.isnative and samples.flags.aligned
    return is_native and dtype.kind != "b" and not has_gaps(samples)


def _readable(samples: NDArray[Any]) -> NDArray[Any]:
    """The same values, copied only if they cannot be read where they lie."""
    dtype = samples.dtype
    if dtype.kind == "b" and _has_loose_truths(samples):
        return np.asarray(samples.view(np.uint8) != 0)
    if dtype.char in _NATIVE_TYPES:
        if dtype.isnative and samples.flags.aligned:
            return _packed(samples) if has_gaps(samples) else samples
        return samples.astype(dtype.newbyteorder("="))
    if dtype.kind != "f":
        raise TypeError(
            f"expected an array of numbers, an image, a path, bytes or a gridmatch.Text, not cells "
            f"of {dtype}"
        )
    converted = samples.astype(np.float32 if dtype.itemsize < 4 else np.float64)
    if dtype.itemsize > 8 and not np.array_equal(converted, samples, equal_nan=True):
        raise ValueError(f"these {dtype} values do not fit float64; round them with astype first")
    return converted


def _has_loose_truths(booleans: NDArray[Any]) -> bool:
    """NumPy takes any byte but 0 for true, and the arrays that Pillow makes have 255."""
    return bool(_unrepeated(booleans.view(np.uint8)).max(initial=0) > 1)


def _packed(samples: NDArray[Any]) -> NDArray[Any]:
    """A copy without gaps. What was broadcast stays so."""
    return np.broadcast_to(_unrepeated(samples).copy("K"), samples.shape)


def _unrepeated(samples: NDArray[Any]) -> NDArray[Any]:
    """One slice along each broadcast axis, which can make an array far larger than its memory."""
    return samples[tuple(slice(None if stride else 1) for stride in samples.strides)]
