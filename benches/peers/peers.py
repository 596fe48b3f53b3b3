"""The Python peers. The protocol is described in `benches/src/bin/compare/peers.rs`."""

import importlib
import json
import sys
import time
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[Any]


def read(path: Path) -> Cells:
    shape = [int(side) for side in path.name.split(".")[1].split("x")]
    is_bytes = path.stat().st_size == prod(shape)
    return np.fromfile(path, "u1" if is_bytes else "<f4").reshape(shape)


def opencv(patterns: list[Cells], text: Cells) -> list[list[int]]:
    cv2 = importlib.import_module("cv2")
    cv2.setNumThreads(1)

    def gray(picture: Cells) -> Any:
        codes = {3: cv2.COLOR_RGB2GRAY, 4: cv2.COLOR_RGBA2GRAY}
        channels = picture.shape[2]
        return cv2.cvtColor(picture, codes[channels]) if channels in codes else picture[..., 0]

    gray_text, ends = gray(text), []
    for pattern in patterns:
        mask = (pattern[..., 3] == 255).astype("u1") if pattern.shape[2] == 4 else None
        scores = cv2.matchTemplate(gray_text, gray(pattern), cv2.TM_SQDIFF, mask=mask)
        x, y = cv2.minMaxLoc(scores)[2]
        ends.append([y + pattern.shape[0], x + pattern.shape[1]])
    return ends


def scikit_image(patterns: list[Cells], text: Cells) -> list[list[int]]:
    match_template = importlib.import_module("skimage.feature").match_template
    ends = []
    for pattern in patterns:
        scores = match_template(text[..., 0].astype("f4"), pattern[..., 0].astype("f4"))
        start = np.unravel_index(scores.argmax(), scores.shape)
        ends.append([int(at) + side for at, side in zip(start, pattern.shape, strict=False)])
    return ends


def main() -> None:
    name, _max_errors, *files = sys.argv[1:]
    search = {"opencv": opencv, "scikit-image": scikit_image}[name]
    *patterns, text = (read(Path(file)) for file in files)
    for _ in sys.stdin:
        started = time.perf_counter()
        ends = search(patterns, text)
        print(json.dumps({"seconds": time.perf_counter() - started, "ends": ends}), flush=True)


if __name__ == "__main__":
    main()
