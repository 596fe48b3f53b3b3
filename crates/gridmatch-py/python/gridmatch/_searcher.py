"""Patterns and options, prepared once."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _gridmatch
from ._cutting import cut
from ._drawing import draw
from ._explaining import Explanation, of_facts
from ._gridmatch import File, Form, Opened
from ._matches import Alignment, Edit, Match, Matches, has_parts, of_match, of_words, to_words
from ._notes import Remarks, warn_each
from ._options import Model, Options, Patterns, Region, Source, Spans, Wildcard, spans
from ._parts import PartSearch
from ._reading import Cells, Reader
from ._sources import FILE_TYPES, listed, snapshot

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """How a search is carried out."""

    algorithm: str
    simd: str
    threads: int
    poses: int = field(default=1, compare=False)
    """The number of turns and sizes that are sought, of all the patterns together."""


class Searcher:
    """Searches any number of texts for a pattern, from any number of threads. It can be pickled.

    Args:
        pattern: An array, a Pillow image, a path, a file's `bytes` or literal `Text`; or a list of
            these, to seek in one pass. Each part of a file is a pattern.
        max_errors: A count, or a share of the non-wildcard cells such as "5%". The default is 0,
            or any number with `best` or under "ncc" and "ccc".
        model: What an error is. "hamming": a cell that differs. "ks": also a cell inserted or
            deleted within a row. "r", "c": also a whole row, or column. "rc": both, on any axis.
            Or which score. "ncc": correlation, which forgives brightness and contrast. "ccc":
            concordance, which does not. The default is "hamming", or "ncc" with `min_score`
            or `verify`.
        min_score: The score that a match needs under "ncc" or "ccc", from -1 to 1. The default is
            0.9, or none with `best`.
        verify: Keep a match only if blur, noise or compression explains every difference. Alone it
            means "ncc", a `min_score` of 0.7 (0.55 at another size), and one match for each object.
        max_flaw: The same, with this limit on a match's `flaw`. The default is 1.
        polarity: "either" also seeks the pattern's negative, as in a dark theme. It needs "ncc".
        tolerance: Cells match if every channel differs by at most this. It has no part in a
            correlation.
        mask: Pattern cells where this is 0 match anything.
        wildcard: So do those of this value, or of any in a list: a number, a tuple with one for
            each channel, "#rrggbb", or a character or field of a file.
        as_array: Read every TIFF as `tifffile.imread` does.
        channel_axis: The axis of arrays that holds their channels. By default they have none.
        bgr: The channels of arrays are in OpenCV's order. It implies `channel_axis=-1`.
        alpha: "mask", the default, makes wildcards of pattern pixels that are not opaque;
            "compare" makes alpha a channel; "ignore" drops it.
        gray: Compare colours as grey.
        orient: "rotations" adds the pattern's quarter turns, and "all" their mirror images too.
        scale: The size or sizes at which to seek the pattern, or a range: "0.75:2", "1:2:0.25".
        angle: Likewise its clockwise turns in degrees: "any", a number, several, or "-30:30". It
            does not go with `orient`.
        no_overlap: Of matches whose boxes meet, keep the best.
        max_overlap: The same, where boxes may share this much of the smaller, such as "25%".
        best: Give only this many, the best first.
        max_count: Give only the first so many.
        ignore_case, decimal_mark: How to read text files and tables.
        algorithm, simd, threads: Force what is otherwise chosen automatically.
        max_memory, max_decoded: Limits on working memory and on one file's cells, in bytes or as
            in "128M".

    Raises:
        ValueError, TypeError: An argument is refused. The message says why.
        OSError: A file cannot be read.

    Warns:
        Note: Something may explain a result, as a note of the command line would.
    """

    def __init__(
        self,
        pattern: Patterns,
        max_errors: int | str | None = None,
        model: Model | None = None,
        tolerance: float = 0,
        mask: Source | None = None,
        **options: Unpack[Options],
    ) -> None:
        sources = [snapshot(each, "pattern") for each in listed(pattern)]
        mask = snapshot(mask, "mask")
        given = {"max_errors": max_errors, "model": model, "tolerance": tolerance, **options}
        # These are read again later, when a list may have changed and an iterator is spent.
        for name in ("scale", "angle"):
            series: Any = given.get(name)
            if series is not None and not isinstance(series, str) and np.iterable(series):
                given[name] = tuple(series)
        wildcard: Any = given.get("wildcard")
        if isinstance(wildcard, list):
            given["wildcard"] = wildcard.copy()
        self._sources, self._arguments = sources, {**given, "mask": mask}

        wildcard = given.pop("wildcard", None)
        self._wildcards: list[Wildcard] = (
            [] if wildcard is None else wildcard if isinstance(wildcard, list) else [wildcard]
        )
        self._reader = Reader(given)
        self._mask = None if mask is None else self._reader.read_mask(mask)
        read = [(cells, each) for each in sources for cells in self._reader.read_patterns(each)]
        self._patterns = [self._with_spelled_wildcards(cells) for cells, _ in read]
        self._source_of_pattern = [source for _, source in read]
        self._native = self._build(self._patterns)
        # How the last array was read and paired. Frame after frame is of one kind.
        self._last: tuple[Form, _gridmatch.Searcher, Remarks] | None = None

    @property
    def pattern_names(self) -> tuple[str | None, ...]:
        """What `Match.pattern` counts: each file or part, as in "app.ico[2]", or else `None`."""
        return tuple(each.label if isinstance(each, File) else None for each in self._patterns)

    def find(self, text: Source, *, region: Region = None) -> Matches:
        """Every match in `text`, by end in row-major order, or with `best` by rank.

        `region`, such as `numpy.s_[0:100, 50:250]`, is searched as if it were the text, and its
        matches are given in the whole text's coordinates. The parts of a file are searched in turn.
        """
        if type(text) is not np.ndarray and isinstance(text, FILE_TYPES):
            parts = self._parts(self._reader.open(text))
            found = parts.find(lambda part: self._find(part, region), self._native.counts_errors)
            remarks = parts.remarks
        else:
            found, remarks = self._find(text, region)
        if any(remarks):
            remarks.warn(is_found=len(found) > 0)
        return found

    def count(self, text: Source, *, region: Region = None) -> int:
        """The number of matches, without keeping them."""
        if type(text) is not np.ndarray and isinstance(text, FILE_TYPES):
            parts = self._parts(self._reader.open(text))
            count = parts.count(lambda part: self._count(part, region))
            remarks = parts.remarks
        else:
            count, remarks = self._count(text, region)
        if any(remarks):
            remarks.warn(is_found=count > 0)
        return count

    def distance_map(self, text: Source, *, region: Region = None) -> NDArray[np.int32]:
        """The distance at every end, whatever `max_errors`, in an array of the text's shape.

        End `e` is at index `e - 1`, and -1 means that there is no end there.
        """
        native, cells = self._meet(text)
        return native.distance_map(cells, spans(region))

    def score_map(self, text: Source, *, region: Region = None) -> NDArray[np.float32]:
        """The score at every end, whatever the limits, in an array of the text's shape.

        End `e` is at index `e - 1`, and NaN means that there is no score there. With several
        patterns or poses, it is the greatest of their scores.
        """
        native, cells = self._meet(text)
        return native.score_map(cells, spans(region))

    def scores_by_start(self, text: Source, *, region: Region = None) -> NDArray[np.float32]:
        """The score of each place where the pattern fits, laid out as `cv2.matchTemplate` does.

        A window's index is its start, counted from the region's first cell. The array is empty if
        the pattern does not fit. Several patterns or poses must have one shape, and give the
        greatest of their scores.
        """
        bounds = spans(region)
        native, cells, remarks, whole = self._take(text, bounds, lazily=False)
        warn_each(remarks.always)
        return native.scores_by_start(cells, bounds, whole)

    @overload
    def align(self, text: Source, found: Match, *, region: Region = None) -> Alignment: ...
    @overload
    def align(self, text: Source, found: Matches, *, region: Region = None) -> list[Alignment]: ...
    def align(
        self, text: Source, found: Match | Matches, *, region: Region = None
    ) -> Alignment | list[Alignment]:
        """The box really covered and the edits, of one match in `text` or of each of several."""
        if isinstance(found, Match):
            if found.part is not None:
                return self._align_in_parts(text, [found], region)[0]
            return self._align(text, of_match(found), region)[0]
        if not isinstance(found, Matches):
            raise TypeError(f"found: expected a Match or Matches, not {type(found).__name__}")
        if has_parts(found):
            return self._align_in_parts(text, list(found), region)
        return self._align(text, found, region)

    def explain(self, text: Source, *, region: Region = None) -> Explanation:
        """Why each pattern that has no match in `text` has none.

        It gives the closest place, and tries another size, the other polarity, red and blue
        swapped, grey, and a place cut by the border. That takes many searches.
        """
        bounds = spans(region)
        patterns, cells, remarks = self._reader.pair(self._patterns, self._reader.read(text))
        native = self._native if patterns is self._patterns else self._build(patterns)
        words, ndim, _ = native.find(cells, bounds, None)
        found = set(np.asarray(of_words(words, ndim))["pattern"].tolist())
        remarks.warn(is_found=bool(found))
        misses = []
        for index, (pattern, label) in enumerate(zip(patterns, self.pattern_names, strict=True)):
            if index not in found:
                name = label or f"pattern {index}"
                wildcards = self._wildcard_values(pattern, self._source_of_pattern[index])
                given = pattern, self._mask, wildcards
                facts = _gridmatch.explain(given, name, cells, bounds, self._reader.options)
                misses.append(of_facts(facts, index, name, ndim))
        return Explanation(misses=tuple(misses))

    def annotate(self, text: Source, found: Match | Matches) -> NDArray[np.uint8]:
        """`text` in RGB, with a box around each match, and its pattern's name and score."""
        _, cells, _ = self._pair(self._reader.read(text))
        return draw(cells, found, self.pattern_names)

    def plan(self, text: Source, *, region: Region = None) -> Plan:
        """How `text` would be searched."""
        native, cells, _ = self._pair(self._reader.read(text))
        algorithm, simd, threads, poses = native.plan(cells, spans(region))
        return Plan(algorithm=algorithm, simd=simd, threads=threads, poses=poses)

    def overlap(self, text: Source) -> tuple[int, ...]:
        """Along each axis of `text`, how far a block must reach back into its neighbours."""
        native, cells, _ = self._pair(self._reader.read(text))
        return tuple(native.overlap(cells))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._sources, self._arguments)

    def _changed(self, **arguments: Any) -> Searcher:
        return _rebuild(self._sources, {**self._arguments, **arguments})

    def _select(self, text: Source, region: Region, parts: list[Matches]) -> Matches:
        """The order and selection of a whole search, on matches gathered from blocks."""
        native, cells, _ = self._pair(self._reader.read(text))
        words = native.select(cells, spans(region), to_words(parts))
        return of_words(words, parts[0].end.shape[1])

    def _parts(self, file: Opened) -> PartSearch:
        arguments: dict[str, Any] = self._arguments
        return PartSearch(file.parts(), arguments.get("best"), arguments.get("max_count"))

    def _find(self, text: Source | Opened, region: Region = None) -> tuple[Matches, Remarks]:
        """The search of one text, with its remarks still unsaid."""
        bounds = spans(region)
        native, cells, remarks, whole = self._take(text, bounds)
        words, ndim, notes = native.find(cells, bounds, whole)
        return of_words(words, ndim), remarks.after_search(*notes)

    def _count(self, text: Source | Opened, region: Region) -> tuple[int, Remarks]:
        bounds = spans(region)
        native, cells, remarks, whole = self._take(text, bounds)
        count, notes = native.count(cells, bounds, whole)
        return count, remarks.after_search(*notes)

    def _take(
        self, text: Source | Opened, region: Spans, lazily: bool = True
    ) -> tuple[_gridmatch.Searcher, Cells, Remarks, list[int] | None]:
        """As `_pair`, with the whole text's shape if the cells are only the region's."""
        if type(text) is np.ndarray and (last := self._last):
            form, native, remarks = last
            if array := form.read(text):
                return native, array, remarks, None
        source, whole = cut(text, region, self._reader.channel_axis) if region else (text, None)
        native, cells, remarks = self._pair(self._reader.read(source, lazily=lazily))
        if new_form := self._reader.form_of(source, cells):
            self._last = new_form, native, remarks
        return native, cells, remarks, whole

    def _align(self, text: Source | Opened, found: Matches, region: Region) -> list[Alignment]:
        native, cells, _ = self._pair(self._reader.read(text))
        aligned = native.align(cells, spans(region), to_words([found]), found.end.shape[1])
        return [
            Alignment(slices=_box(box), edits=tuple(_edit(*edit) for edit in edits))
            for box, edits in aligned
        ]

    def _align_in_parts(self, text: Source, found: list[Match], region: Region) -> list[Alignment]:
        parts = self._reader.open(text).parts() if isinstance(text, FILE_TYPES) else []
        places: defaultdict[str | None, list[int]] = defaultdict(list)
        for place, match in enumerate(found):
            places[match.part].append(place)
        counts = Counter(part.part for part in parts)
        for name in places:
            if counts[name] != 1:
                raise ValueError(f"invalid found: the text has {counts[name]} parts named {name!r}")
        aligned: dict[int, Alignment] = {}
        for part in (part for part in parts if part.part in places):
            own = Matches(np.concatenate([of_match(found[at]) for at in places[part.part]]))
            aligned.update(zip(places[part.part], self._align(part, own, region), strict=True))
        return [aligned[place] for place in range(len(found))]

    def _meet(self, text: Source) -> tuple[_gridmatch.Searcher, Cells]:
        native, cells, remarks = self._pair(self._reader.read(text))
        warn_each(remarks.always)
        return native, cells

    def _pair(self, text: Cells) -> tuple[_gridmatch.Searcher, Cells, Remarks]:
        patterns, text, remarks = self._reader.pair(self._patterns, text)
        return self._native if patterns is self._patterns else self._build(patterns), text, remarks

    def _with_spelled_wildcards(self, pattern: Cells) -> Cells:
        """Characters and fields become wildcards here, while they are still known."""
        if isinstance(pattern, File):
            if isinstance(self._mask, File):
                pattern = pattern.with_mask(self._mask)
            for value in self._wildcards:
                if _is_spelled(value, pattern):
                    pattern = pattern.with_wildcard(str(value))
        elif isinstance(self._mask, File) and self._mask.is_text:
            raise ValueError("invalid mask: a text file can mask only a pattern from a file")
        return pattern

    def _build(self, patterns: list[Cells]) -> _gridmatch.Searcher:
        parts = [
            (pattern, self._mask, self._wildcard_values(pattern, source))
            for pattern, source in zip(patterns, self._source_of_pattern, strict=True)
        ]
        return _gridmatch.Searcher(parts, self._reader.options)

    def _wildcard_values(self, pattern: Cells, source: Any) -> list[Any]:
        values = (value for value in self._wildcards if not _is_spelled(value, pattern))
        return [_channels(value, source) for value in values]


def _rebuild(sources: list[Any], arguments: dict[str, Any]) -> Searcher:
    return Searcher(sources, **arguments)


def _is_spelled(value: Wildcard, pattern: Cells) -> bool:
    """Whether `value` names a character of a text file or a field of a table."""
    is_written = isinstance(pattern, File) and not (pattern.is_array or pattern.is_picture)
    return is_written and not isinstance(value, tuple)


def _channels(value: Wildcard, source: Any) -> list[Any] | str:
    """A wildcard as text to parse, or as the numbers that `source` has for it once it is read."""
    if isinstance(value, str):
        return value
    code = source.dtype.char if isinstance(source, np.ndarray) else None
    if code in ("F", "D", "G") and not isinstance(value, tuple):
        value = complex(value).real, complex(value).imag
    channels = list(value) if isinstance(value, tuple) else [value]
    return np.array(channels, np.float16).tolist() if code == "e" else channels


def _box(box: list[tuple[int, int]]) -> tuple[slice, ...]:
    return tuple(slice(start, stop) for start, stop in box)


def _edit(op: str, cost: int, *boxes: list[tuple[int, int]] | None) -> Edit:
    pattern, text = (None if box is None else _box(box) for box in boxes)
    return Edit(op=op, cost=cost, pattern=pattern, text=text)
