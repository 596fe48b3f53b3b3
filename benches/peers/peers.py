"""The Python peers. The protocol is described in `benches/src/bin/compare/peers.rs`."""

import importlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import product
from math import ceil, log, prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[Any]
Found = dict[str, list[int]]
Search = Callable[[list[Cells], Cells], Iterable[Found]]


def read(path: Path) -> Cells:
    shape = [int(side) for side in path.name.split(".")[1].split("x")]
    is_bytes = path.stat().st_size == prod(shape)
    return np.fromfile(path, "u1" if is_bytes else "<f4").reshape(shape)


def box(start: Iterable[Any], shape: Sequence[int]) -> Found:
    # Among the NaNs of a masked map, OpenCV can name a column of -1.
    corner = [max(int(at), 0) for at in start]
    return {"start": corner, "end": [at + side for at, side in zip(corner, shape, strict=False)]}


def turns(option: str) -> list[float]:
    """The turns of `--angle`, with one for each 3 degrees of a range."""
    if option == "any":
        return list(range(0, 360, 3))
    if ":" not in option:
        return [float(degrees) for degrees in option.split(",")]
    first, last = map(float, option.split(":")[:2])
    return list(map(float, np.linspace(first, last, ceil((last - first) / 3) + 1)))


def sizes(option: str) -> list[float]:
    """The sizes of `--scale`, with one for each 3% of a range."""
    if ":" not in option:
        return [float(size) for size in option.split(",")]
    first, last = map(float, option.split(":")[:2])
    return list(map(float, np.geomspace(first, last, ceil(log(last / first, 1.03)) + 1)))


@cache
def load_opencv() -> Any:
    cv2 = importlib.import_module("cv2")
    cv2.setNumThreads(1)
    return cv2


def gray(picture: Cells) -> Any:
    cv2 = load_opencv()
    codes = {3: cv2.COLOR_RGB2GRAY, 4: cv2.COLOR_RGBA2GRAY}
    channels = picture.shape[2]
    return cv2.cvtColor(picture, codes[channels]) if channels in codes else picture[..., 0]


def opencv(patterns: list[Cells], text: Cells, *, correlate: bool) -> list[Found]:
    cv2 = load_opencv()
    method = cv2.TM_CCOEFF_NORMED if correlate else cv2.TM_SQDIFF
    gray_text, matches = gray(text), []
    for pattern in patterns:
        mask = (pattern[..., -1] == 255).astype("u1") if pattern.shape[2] in (2, 4) else None
        scores = cv2.matchTemplate(gray_text, gray(pattern), method, mask=mask)
        _, _, lowest, highest = cv2.minMaxLoc(scores)
        matches.append(box(reversed(highest if correlate else lowest), pattern.shape))
    return matches


def posed(pattern: Cells, degrees: float, size: float) -> Any:
    """A turned pattern keeps its box and needs no mask, which would be several times slower."""
    cv2 = load_opencv()
    if size != 1:
        method = cv2.INTER_AREA if size < 1 else cv2.INTER_LINEAR
        pattern = cv2.resize(pattern, None, fx=size, fy=size, interpolation=method)
    if degrees == 0:
        return pattern
    height, width = pattern.shape
    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), -degrees, 1)
    return cv2.warpAffine(pattern, turn, (width, height), borderMode=cv2.BORDER_REPLICATE)


def opencv_poses(
    patterns: list[Cells], text: Cells, *, poses: list[tuple[float, float]]
) -> list[Found]:
    cv2 = load_opencv()
    gray_text, matches = gray(text), []
    for pattern in map(gray, patterns):
        peaks = []
        for cells in (posed(pattern, *pose) for pose in poses):
            if cells.shape[0] <= text.shape[0] and cells.shape[1] <= text.shape[1]:
                scores = cv2.matchTemplate(gray_text, cells, cv2.TM_CCOEFF_NORMED)
                _, score, _, place = cv2.minMaxLoc(scores)
                peaks.append((score, place[::-1], cells.shape))
        matches.append(box(*max(peaks)[1:]))
    return matches


def opencv_map(patterns: list[Cells], text: Cells) -> Iterable[Found]:
    cv2 = load_opencv()
    (pattern,) = patterns
    scores = cv2.matchTemplate(gray(text), gray(pattern), cv2.TM_CCOEFF_NORMED)
    # The map is the answer, so its peak is found lazily, once the clock has stopped.
    return (box(reversed(cv2.minMaxLoc(each)[3]), pattern.shape) for each in [scores])


def scikit_image(patterns: list[Cells], text: Cells) -> list[Found]:
    match_template = importlib.import_module("skimage.feature").match_template
    matches = []
    for pattern in patterns:
        scores = match_template(text[..., 0].astype("f4"), pattern[..., 0].astype("f4"))
        matches.append(box(np.unravel_index(scores.argmax(), scores.shape), pattern.shape))
    return matches


def main() -> None:
    name, _max_errors, angles, scales, *files = sys.argv[1:]
    poses = list(product(turns(angles), sizes(scales)))
    searches: dict[str, Search] = {
        "opencv": partial(opencv, correlate=False),
        "opencv-ncc": partial(opencv, correlate=True),
        "opencv-map": opencv_map,
        "scikit-image": scikit_image,
    }
    if poses != [(0, 1)]:
        searches = {"opencv-ncc": partial(opencv_poses, poses=poses)}
    search = searches[name]
    *patterns, text = (read(Path(file)) for file in files)
    for _ in sys.stdin:
        started = time.perf_counter()
        matches = search(patterns, text)
        seconds = time.perf_counter() - started
        print(json.dumps({"seconds": seconds, "matches": list(matches)}), flush=True)


if __name__ == "__main__":
    main()
