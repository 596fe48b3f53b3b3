from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Cells: TypeAlias = Array | File
_Notes: TypeAlias = tuple[list[str], list[str]]
_Options: TypeAlias = Mapping[str, Any]
_Region: TypeAlias = Sequence[tuple[int | None, int | None]]
_Shape: TypeAlias = Sequence[int] | None
_Spans: TypeAlias = list[tuple[int, int]]
_Words: TypeAlias = NDArray[np.uint64]

VERSION: str

class MismatchError(ValueError): ...

@final
class Array:
    samples: NDArray[Any]
    is_picture: bool
    def __new__(
        cls,
        samples: NDArray[Any],
        channel_axis: int | None,
        *,
        alpha: bool = False,
        bgr: bool = False,
        is_picture: bool = False,
        is_complex: bool = False,
        profile: bytes | None = None,
    ) -> Array: ...

@final
class File:
    is_picture: bool
    is_array: bool
    is_text: bool
    doubts: list[str]
    label: str
    part: str | None
    def with_mask(self, mask: File) -> File: ...
    def with_wildcard(self, value: str) -> File: ...

@final
class Form:
    def __new__(cls, paired: Array, channel_axis: int | None, is_bgr: bool) -> Form: ...
    def read(self, samples: NDArray[Any]) -> Array | None: ...

@final
class Opened:
    name: str
    part: str | None
    def text(self, lazily: bool) -> File: ...
    def pattern(self) -> File: ...
    def patterns(self) -> list[File]: ...
    def parts(self) -> list[Opened]: ...

@final
class Searcher:
    counts_errors: bool
    def __new__(
        cls,
        patterns: Sequence[tuple[_Cells, _Cells | None, Sequence[Sequence[float] | str]]],
        options: _Options,
    ) -> Searcher: ...
    def find(
        self, text: _Cells, region: _Region, cut_from: _Shape
    ) -> tuple[_Words, int, _Notes]: ...
    def count(self, text: _Cells, region: _Region, cut_from: _Shape) -> tuple[int, _Notes]: ...
    def distance_map(self, text: _Cells, region: _Region) -> NDArray[np.int32]: ...
    def score_map(self, text: _Cells, region: _Region) -> NDArray[np.float32]: ...
    def scores_by_start(
        self, text: _Cells, region: _Region, cut_from: _Shape
    ) -> NDArray[np.float32]: ...
    def align(
        self, text: _Cells, region: _Region, words: _Words, ndim: int
    ) -> list[tuple[_Spans, list[tuple[str, int, _Spans | None, _Spans | None]]]]: ...
    def plan(self, text: _Cells, region: _Region) -> tuple[str, str, int, int]: ...
    def overlap(self, text: _Cells) -> list[int]: ...
    def select(self, text: _Cells, region: _Region, words: _Words) -> _Words: ...

def algorithms() -> list[tuple[str, str]]: ...
def annotate(text: _Cells, marks: Sequence[tuple[Any, ...]]) -> NDArray[np.uint8]: ...
def as_picture(cells: _Cells) -> _Cells: ...
def distance(a: _Cells, b: _Cells, options: _Options) -> int: ...
def explain(
    pattern: tuple[_Cells, _Cells | None, Sequence[Sequence[float] | str]],
    name: str,
    text: _Cells,
    region: _Region,
    options: _Options,
) -> dict[str, Any]: ...
def has_gaps(array: NDArray[Any]) -> bool: ...
def open(
    path: str, content: bytes | str | None, channels: bool, bgr: bool, options: _Options
) -> Opened: ...
def pair(
    patterns: Sequence[_Cells], text: _Cells, options: _Options
) -> tuple[list[_Cells] | None, _Cells, _Notes]: ...
def passed_over_parts(file: str, count: int, first: str) -> str: ...
def score(a: _Cells, b: _Cells, options: _Options) -> float: ...
