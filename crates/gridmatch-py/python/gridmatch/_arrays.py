"""NumPy arrays and Pillow images, in the form that the native module reads in place."""

import operator
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Booleans, integers, float32 and float64.
_NATIVE_TYPES = "?bBhHiIlLqQfd"


class Array(NamedTuple):
    """Samples in native byte order and alignment, and what they stand for."""

    samples: NDArray[Any]
    channel_axis: int | None = None
    alpha: bool = False
    bgr: bool = False
    is_picture: bool = False

    def as_picture(self) -> "Array":
        """The array as it meets a picture: a second or fourth channel is alpha."""
        if self.is_picture or self.channel_axis is None or self.samples.dtype.kind == "b":
            return self
        channels = self.samples.shape[self.channel_axis]
        if channels > 4:
            return self
        is_bytes = self.samples.dtype == np.uint8
        return Array(self.samples, self.channel_axis, channels % 2 == 0, self.bgr, is_bytes)


def is_image(source: object) -> bool:
    """Whether `source` is a Pillow image. It cannot be unless Pillow was imported."""
    pillow = sys.modules.get("PIL.Image")
    return pillow is not None and isinstance(source, pillow.Image)


def of_image(image: Any) -> Array:
    """The colours of a Pillow image, or the numbers of its modes I and F."""
    if image.mode in ("I", "F"):
        return of_array(image, None, False)
    if not image.mode.startswith("I;16"):
        has_alpha = "transparency" in image.info or image.mode[-1] in "Aa"
        has_alpha |= image.mode == "P" and image.palette.mode == "RGBA"
        mode = "L" if image.mode in ("1", "L", "LA", "La") else "RGB"
        mode += "A" if has_alpha else ""
        image = image if image.mode == mode else image.convert(mode)
    samples = np.atleast_3d(_readable(np.asarray(image)))
    return Array(samples, 2, samples.shape[2] % 2 == 0, False, True)


def of_array(source: Any, channel_axis: int | None, bgr: bool) -> Array:
    """Anything that NumPy takes for an array of numbers."""
    if type(source) is not np.ndarray and np.ma.is_masked(source):
        raise TypeError("a masked array would lose its mask; pass its data, and mask=~array.mask")
    samples = np.asarray(source)
    if channel_axis is not None:
        channel_axis = axis_index(channel_axis, samples.ndim)
    if samples.dtype.kind == "c":
        if channel_axis is not None:
            raise TypeError("complex numbers have their two parts for channels, and no others")
        samples, channel_axis = samples[..., None].view(samples.real.dtype), samples.ndim
    return Array(_readable(samples), channel_axis, False, bgr)


def axis_index(channel_axis: int, ndim: int) -> int:
    """`channel_axis`, counted from the front."""
    if not -ndim <= operator.index(channel_axis) < ndim:
        raise ValueError(f"invalid channel_axis: an array of {ndim} axes has no {channel_axis}")
    return channel_axis % ndim


def _readable(samples: NDArray[Any]) -> NDArray[Any]:
    """The same values, copied only if they cannot be read where they lie."""
    dtype = samples.dtype
    if dtype.kind == "b" and _has_loose_truths(samples):
        return np.asarray(samples.view(np.uint8) != 0)
    if dtype.char in _NATIVE_TYPES:
        if dtype.isnative and samples.flags.aligned:
            return samples
        return samples.astype(dtype.newbyteorder("="))
    if dtype.kind != "f":
        raise TypeError(f"expected an array of numbers, an image or a path, not cells of {dtype}")
    converted = samples.astype(np.float32 if dtype.itemsize < 4 else np.float64)
    if dtype.itemsize > 8 and not np.array_equal(converted, samples, equal_nan=True):
        raise ValueError(f"these {dtype} values do not fit float64; round them with astype first")
    return converted


def _has_loose_truths(booleans: NDArray[Any]) -> bool:
    """NumPy takes any byte but 0 for true, and the arrays that Pillow makes have 255."""
    # A broadcast array can be far larger than its memory.
    once = tuple(slice(None if stride else 1) for stride in booleans.strides)
    return bool(booleans.view(np.uint8)[once].max(initial=0) > 1)
