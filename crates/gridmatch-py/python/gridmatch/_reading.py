"""From what a caller passes to cells that can be compared."""

from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _gridmatch
from ._arrays import Pixels, axis_index, is_image, of_array, of_pixels, pixels_of, to_ndarray
from ._gridmatch import Array, File, Form, Opened
from ._notes import Remarks, warn, warn_each
from ._sources import FILE_TYPES, FileLike, name_and_content

Cells: TypeAlias = Array | File
_NO_REMARKS = Remarks()


class Reader:
    """Reads sources under one set of options. It takes its own out of `options`."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.bgr = bool(options.pop("bgr", False))
        self.knows_channels = self.bgr or "channel_axis" in options
        self.implies_channels = self.bgr and "channel_axis" not in options
        self.channel_axis: int | None = options.pop("channel_axis", -1 if self.bgr else None)
        self.arrays_are_pictures = self.bgr or options.get("alpha") is not None
        self.options = options

    def read(self, source: Any, *, lazily: bool = False) -> Cells:
        """The cells of an array, an image, a file of one part, or an open part."""
        if type(source) is not np.ndarray:
            if is_image(source):
                source = pixels_of(source)
            if isinstance(source, Pixels):
                return of_pixels(source)
            if isinstance(source, FILE_TYPES):
                source = self.open(source)
            if isinstance(source, Opened):
                return self._checked(source.text(lazily))
            source = to_ndarray(source, "text")
        if self.implies_channels and source.ndim == 2 and source.shape[1] not in (3, 4):
            raise ValueError(
                f"invalid bgr: it takes the last axis of every array for colours, and this one of "
                f"shape {source.shape} is grey; leave bgr out if all are grey, or else pass "
                "numpy.dstack([array] * 3)"
            )
        array = of_array(source, self.channel_axis, self.bgr)
        shape = array.samples.shape
        if not self.knows_channels and len(shape) == 3 and shape[2] in (3, 4):
            warn(
                f"an array of shape {shape} is searched as a volume; pass channel_axis=-1 if its "
                "last axis holds colours, or channel_axis=None if it does not"
            )
        return _gridmatch.as_picture(array) if self.arrays_are_pictures else array

    def form_of(self, source: Any, paired: Cells) -> Form | None:
        """What reads other arrays as `source` was, unless each needs a look of its own."""
        if not isinstance(paired, Array) or paired.samples is not source:
            return None
        if source.dtype.kind == "b" or (source.ndim == 3 and not self.knows_channels):
            return None
        axis = None if self.channel_axis is None else axis_index(self.channel_axis, source.ndim)
        return Form(paired, axis, self.bgr)

    def read_patterns(self, source: Any) -> list[Cells]:
        """The cells of a pattern, or of each part of a file."""
        if isinstance(source, FILE_TYPES):
            return [self._checked(file) for file in self.open(source).patterns()]
        return [self.read(source)]

    def read_mask(self, source: Any) -> Cells:
        """The cells of a mask, which has no channel axis unless it is a picture."""
        plain = Reader({**self.options, "channel_axis": None})
        if isinstance(source, FILE_TYPES):
            return plain._checked(plain.open(source).pattern())
        return plain.read(source)

    def open(self, source: FileLike) -> Opened:
        """A file, whose cells are not decoded yet."""
        name, content = name_and_content(source)
        has_channels = self.channel_axis is not None
        try:
            return _gridmatch.open(name, content, has_channels, self.bgr, self.options)
        except OSError as error:
            raise (_with_errno(error, name) if content is None else error) from None

    def _checked(self, file: File) -> Cells:
        if file.is_array and self.channel_axis not in (None, -1):
            raise ValueError(
                f"invalid channel_axis: for the array file {file.label} it can only be -1"
            )
        warn_each(file.doubts)
        return _gridmatch.as_picture(file) if self.arrays_are_pictures else file

    def pair(self, patterns: list[Cells], text: Cells) -> tuple[list[Cells], Cells, Remarks]:
        """Makes both sides comparable. Patterns that need no change stay the same list."""
        if not any(isinstance(side, File) or side.is_picture for side in (text, *patterns)):
            # Plain arrays need no pairing, and the call is a large part of a small search.
            return patterns, text, _NO_REMARKS
        adapted, text, notes = _gridmatch.pair(patterns, text, self.options)
        return patterns if adapted is None else adapted, text, Remarks(*notes)


def _with_errno(error: OSError, name: str) -> OSError:
    """Python's own error for a file that cannot be opened: PyO3's has no errno or filename."""
    try:
        # To open a pipe again would wait for a writer.
        if not Path(name).is_fifo():
            Path(name).open("rb").close()
    except OSError as own:
        return own
    return error
