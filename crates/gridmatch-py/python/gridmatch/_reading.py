"""From what a caller passes to cells that can be compared."""

import os
import sys
import warnings
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from . import _gridmatch
from ._arrays import is_image, of_array, of_image, to_ndarray
from ._gridmatch import Array, File

Cells: TypeAlias = Array | File
Role: TypeAlias = Literal["pattern", "whole", "lazily"]


class Content(NamedTuple):
    """A file's bytes, which can go to a machine that lacks the file."""

    name: str
    data: bytes


def snapshot(source: Any) -> Any:
    """A copy of `source` that later changes do not reach, and that can be pickled."""
    if is_image(source):
        return source.copy()
    if isinstance(source, str | os.PathLike):
        return Content(os.fsdecode(source), Path(source).read_bytes())
    return source if source is None or isinstance(source, Content) else to_ndarray(source).copy()


def warn(message: str) -> None:
    """Warns at the caller's line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


class Reader:
    """Reads sources under one set of options. It takes its own out of `options`."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.bgr = bool(options.pop("bgr", False))
        self.knows_channels = self.bgr or "channel_axis" in options
        self.channel_axis: int | None = options.pop("channel_axis", -1 if self.bgr else None)
        self.arrays_are_pictures = self.bgr or options.get("alpha") is not None
        self.options = options

    def read(self, source: Any, role: Role) -> Cells:
        """The cells of an array, an image or a file."""
        if type(source) is not np.ndarray:
            if is_image(source):
                return of_image(source)
            if isinstance(source, str | os.PathLike | Content):
                return self._read_file(source, role)
        array = of_array(source, self.channel_axis, self.bgr)
        shape = array.samples.shape
        if not self.knows_channels and len(shape) == 3 and shape[2] in (3, 4):
            warn(
                f"an array of shape {shape} is searched as a volume; pass channel_axis=-1 if its "
                "last axis holds colours, or channel_axis=None if it does not"
            )
        return _gridmatch.as_picture(array) if self.arrays_are_pictures else array

    def read_mask(self, source: Any) -> Cells:
        """The cells of a mask, which has no channel axis unless it is a picture."""
        return Reader({**self.options, "channel_axis": None}).read(source, "pattern")

    def _read_file(self, source: "str | os.PathLike[str] | Content", role: Role) -> Cells:
        name, data = source if isinstance(source, Content) else (os.fsdecode(source), None)
        has_channels = self.channel_axis is not None
        try:
            file = _gridmatch.read(name, data, role, has_channels, self.bgr, self.options)
        except OSError as error:
            raise _with_errno(error, name) from None
        if file.is_array and self.channel_axis not in (None, -1):
            raise ValueError(f"invalid channel_axis: for the array file {name} it can only be -1")
        for doubt in file.doubts:
            warn(f"{name}: {doubt}")
        return _gridmatch.as_picture(file) if self.arrays_are_pictures else file

    def pair(self, patterns: list[Cells], text: Cells) -> tuple[list[Cells], Cells]:
        """Makes both sides comparable. Patterns that need no change stay the same list."""
        if not any(isinstance(side, File) or side.is_picture for side in (text, *patterns)):
            # Plain arrays need no pairing, and the call is a large part of a small search.
            return patterns, text
        adapted, text = _gridmatch.pair(patterns, text, self.options)
        return patterns if adapted is None else adapted, text


def _with_errno(error: OSError, name: str) -> OSError:
    """Python's own error for a file that cannot be opened: PyO3's has no errno or filename."""
    try:
        # To open a pipe again would wait for a writer.
        if not Path(name).is_fifo():
            Path(name).open("rb").close()
    except OSError as own:
        return own
    return error
