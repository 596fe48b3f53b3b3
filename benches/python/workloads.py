"""Whole jobs by score, each beside the OpenCV calls that a user would otherwise write."""

import argparse
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

import gridmatch

Cells: TypeAlias = NDArray[Any]
Random: TypeAlias = np.random.Generator

SCREEN = Path(__file__).parents[2] / "docs/samples/screen.png"
ROUNDS = 7
# A call is repeated until a timing is this long, and rounds end once a job has taken so long.
LEAST_SECONDS = 0.01
MOST_SECONDS = 10


@dataclass(frozen=True)
class Race:
    ours: Callable[[], Any]
    opencv: Callable[[], object]
    accepts: Callable[[Any], bool]


def screen(mode: int) -> Cells:
    picture = cv2.imread(str(SCREEN), mode)
    if picture is None:
        raise SystemExit(f"cannot read {SCREEN}")
    return picture


def opencv_map(pattern: Cells, text: Cells) -> Cells:
    return cv2.matchTemplate(text, pattern, cv2.TM_CCOEFF_NORMED)


def opencv_best(pattern: Cells, text: Cells) -> object:
    return cv2.minMaxLoc(opencv_map(pattern, text))


def lettered_box(random: Random, grey: Cells, height: int, width: int) -> tuple[slice, slice]:
    """A random box with an edge at one cell in ten or more, along its rows and across them."""
    for _ in range(100_000):
        top = int(random.integers(grey.shape[0] - height))
        left = int(random.integers(grey.shape[1] - width))
        box = slice(top, top + height), slice(left, left + width)
        cells = grey[box].astype(int)
        if all(np.mean(np.abs(np.diff(cells, axis=axis)) > 24) >= 0.1 for axis in (0, 1)):
            return box
    raise SystemExit(f"the screen has no busy box of {height}×{width}")


def starts(found: gridmatch.Matches) -> set[tuple[int, ...]]:
    return {match.start for match in found}


def poll(min_score: float, random: Random) -> Race:
    """Thirty controls on a BGRA frame. Five are there, and the others are upside down."""
    colour = screen(cv2.IMREAD_COLOR)
    frame = cv2.cvtColor(colour, cv2.COLOR_BGR2BGRA)
    sizes = [(20, 20), (32, 32), (48, 48), (22, 90), (36, 128)] * 6
    boxes = [lettered_box(random, colour[..., 1], *size) for size in sizes]
    patterns = [colour[box] for box in boxes[:5]] + [colour[box][::-1].copy() for box in boxes[5:]]
    present = {(index, (box[0].start, box[1].start)) for index, box in enumerate(boxes[:5])}
    greys = [cv2.cvtColor(pattern, cv2.COLOR_BGR2GRAY) for pattern in patterns]
    searcher = gridmatch.Searcher(patterns, min_score=min_score, bgr=True, threads=1)

    def opencv() -> object:
        grey_frame = cv2.cvtColor(frame, cv2.COLOR_BGRA2GRAY)
        return [opencv_best(grey, grey_frame) for grey in greys]

    return Race(
        partial(searcher.find, frame),
        opencv,
        lambda found: present <= {(match.pattern, match.start) for match in found},
    )


def small_region(random: Random) -> Race:
    """A 32×32 block of a speckled frame, in a 64×64 region of the next."""
    frame = cv2.GaussianBlur(random.integers(0, 240, (1024, 1024), dtype=np.uint8), (0, 0), 1.2)
    block = frame[521:553, 310:342].copy()
    frame = frame + random.integers(0, 8, frame.shape, dtype=np.uint8)
    region = np.s_[500:564, 300:364]
    searcher = gridmatch.Searcher(block, model="ncc", best=1, threads=1)
    return Race(
        lambda: searcher.find(frame, region=region),
        lambda: opencv_best(block, frame[region]),
        lambda found: starts(found) == {(521, 310)},
    )


def particles(turns: int, random: Random) -> Race:
    """196 faint discs of floats, each at one of so many turns, in strong noise."""
    side = 40
    middle = (side - 1) / 2
    rows, columns = np.indices((side, side)) - middle
    texture = cv2.GaussianBlur(random.standard_normal((side, side)), (0, 0), 1.8)
    disc = np.where(rows**2 + columns**2 < 17**2, texture, 0)
    disc = (disc / disc.std()).astype(np.float32)
    angles = [360 * turn / turns for turn in range(turns)]
    matrices = [cv2.getRotationMatrix2D((middle, middle), -angle, 1) for angle in angles]
    poses = [cv2.warpAffine(disc, matrix, (side, side)) for matrix in matrices]
    text = 1.7 * random.standard_normal((1024, 1024), dtype=np.float32)
    corners = [(top, left) for top in range(20, 960, 70) for left in range(20, 960, 70)]
    for top, left in corners:
        text[top : top + side, left : left + side] += poses[random.integers(turns)]
    angle = angles if turns > 1 else None
    return Race(
        lambda: gridmatch.find(
            disc, text, min_score=0.3, angle=angle, max_overlap="25%", threads=1
        ),
        lambda: [np.argwhere(opencv_map(pose, text) >= 0.3) for pose in poses],
        lambda found: len(found) == len(corners),
    )


def whole_map(random: Random) -> Race:
    """Every score of a 48×48 pattern on a grey screen."""
    text = screen(cv2.IMREAD_GRAYSCALE)
    box = lettered_box(random, text, 48, 48)
    pattern = text[box].copy()
    return Race(
        lambda: gridmatch.scores_by_start(pattern, text, threads=1),
        partial(opencv_map, pattern, text),
        lambda scores: bool(scores[box[0].start, box[1].start] > 0.99999),
    )


def own_crop(text: Cells, side: int, **options: Any) -> Race:
    """The search for a square of the text itself, which must score 1."""
    pattern = text[260 : 260 + side, 330 : 330 + side].copy()
    return Race(
        lambda: gridmatch.find(pattern, text, threads=1, **options),
        partial(opencv_best, pattern, text),
        lambda found: bool(np.any(found.score == 1)),
    )


def no_data(random: Random) -> Race:
    text = random.random((1080, 1920), dtype=np.float32)
    text[100::250, 100::180] = np.finfo(np.float32).min
    return own_crop(text, 64, min_score=0.9)


def gradient(random: Random) -> Race:
    rows, columns = np.indices((1080, 1920))
    text = columns + random.uniform(0.25, 0.75) * rows
    return own_crop(text.astype(np.float32), 64, model="ncc", best=1)


def five_best(_: Random) -> Race:
    return own_crop(screen(cv2.IMREAD_GRAYSCALE), 400, model="ncc", best=5, no_overlap=True)


def little_memory(_: Random) -> Race:
    return own_crop(screen(cv2.IMREAD_GRAYSCALE), 300, min_score=0.9, max_memory="24M")


# Each job's race, floor and goal.
JOBS: dict[str, tuple[Callable[[Random], Race], float, float]] = {
    "poll": (partial(poll, 0.9), 25, 60),
    "poll-loose": (partial(poll, 0.8), 14, 40),
    "small-region": (small_region, 1, 3),
    "particles": (partial(particles, 1), 1.2, 5),
    "particles-turning": (partial(particles, 24), 1, 4),
    "map": (whole_map, 1.5, 3),
    "cliff-no-data": (no_data, 0.5, 2),
    "cliff-gradient": (gradient, 0.1, 1),
    "cliff-five-best": (five_best, 0.5, 2),
    "cliff-memory": (little_memory, 0.5, 2),
}


def seconds(call: Callable[[], object]) -> float:
    calls = 0
    started = time.perf_counter()
    while (elapsed := time.perf_counter() - started) < LEAST_SECONDS or not calls:
        call()
        calls += 1
    return elapsed / calls


def measure(name: str, seed: int, rounds: int) -> list[str]:
    make, floor, goal = JOBS[name]
    race = make(np.random.default_rng(seed))
    deadline = time.perf_counter() + MOST_SECONDS
    if not race.accepts(race.ours()):
        raise SystemExit(f"{name}: gridmatch gave a wrong answer")
    race.opencv()
    pairs: list[tuple[float, float]] = []
    while len(pairs) < rounds and (not pairs or time.perf_counter() < deadline):
        pairs.append((seconds(race.ours), seconds(race.opencv)))
    speed = median(opencv / ours for ours, opencv in pairs)
    times = [f"{float(f'{median(side) * 1e3:.3g}'):g} ms" for side in zip(*pairs, strict=True)]
    return [name, *times, f"{speed:.3g}×", f"{floor}×" + ", not met" * (speed < floor), f"{goal}×"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="where to write the table, as JSON")
    parser.add_argument("--only", default="", help="run the jobs whose names contain this")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    args = parser.parse_args()
    names = [name for name in JOBS if args.only in name]
    if not names or args.rounds < 1:
        parser.error(f"give one round or more, of some of these jobs: {', '.join(JOBS)}")
    cv2.setNumThreads(1)
    section = {
        "title": "Whole jobs by score, from Python",
        "method": "`cargo xtask bench workloads`. Both sides run warm on one thread and take "
        f"turns, for up to {args.rounds} rounds, with seed {args.seed}. OpenCV works in grey, and "
        "gives the best place or the places over the threshold. `poll` seeks 30 patterns in a "
        "1080p BGRA frame at a score of 0.9, and `poll-loose` at 0.8. They and `small-region` keep "
        "a `Searcher`; the others prepare the pattern in each call. The cliffs are a few cells of "
        "-3.4e38, the best place on a ramp, the five best places of a 400×400 pattern, and a "
        "300×300 pattern in 24 MB. Our answer is checked once. Floors and goals are targets.",
        "columns": ["Job", "gridmatch", "OpenCV", "Speed", "Floor", "Goal"],
        "rows": [measure(name, args.seed, args.rounds) for name in names],
    }
    args.output.write_text(json.dumps([section]))


if __name__ == "__main__":
    main()
