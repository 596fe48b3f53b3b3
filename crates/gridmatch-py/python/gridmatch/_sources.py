"""What a caller can pass for a pattern or a text, other than an array."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._arrays import Pixels, Use, is_image, pixels_of, to_ndarray


@dataclass(frozen=True, slots=True)
class Text:
    """Literal text, which is read as a text file would be. A plain `str` is a path.

    >>> from gridmatch import find
    >>> find(Text("TTA"), Text("GATTACA"))[0].start
    (0, 2)
    """

    text: str

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise TypeError(f"Text takes a str, not {type(self.text).__name__}")


class Content(NamedTuple):
    """A file's bytes, which can go to a machine that lacks the file."""

    name: str
    data: bytes


FileLike: TypeAlias = "str | os.PathLike[str] | bytes | Text | Content"
FILE_TYPES = (str, os.PathLike, bytes, Text, Content)


def name_and_content(source: FileLike) -> tuple[str, bytes | str | None]:
    """What to call a file, and what it holds unless it is on disk."""
    if isinstance(source, Content):
        return source
    if isinstance(source, Text):
        return repr(source.text[:40]) + "..." * (len(source.text) > 40), source.text
    return ("<bytes>", source) if isinstance(source, bytes) else (os.fsdecode(source), None)


def snapshot(source: Any, use: Use) -> Any:
    """A copy of `source` that later changes do not reach, and that can be pickled."""
    if is_image(source):
        # Pillow's own pickles lose the alpha of a palette.
        return pixels_of(source)
    if isinstance(source, str | os.PathLike):
        return Content(os.fsdecode(source), Path(source).read_bytes())
    if source is None or isinstance(source, (*FILE_TYPES, Pixels)):
        return source
    return to_ndarray(source, use).copy()


def listed(pattern: Any) -> list[Any]:
    """A list of arrays, images or files is several patterns. One of numbers is one array."""
    if isinstance(pattern, list | tuple) and pattern:
        first = pattern[0]
        is_array = hasattr(first, "__array__") and getattr(first, "ndim", 1) > 0
        if is_array or isinstance(first, (np.ndarray, Pixels, *FILE_TYPES)) or is_image(first):
            return list(pattern)
    return [pattern]
