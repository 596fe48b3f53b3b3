"""How many copies of a control are found, and how many of its near twins are let through.

The controls are drawn here, in the font that comes with Pillow, so every run gives the same table.
"""

import argparse
import io
from collections import Counter
from collections.abc import Callable
from itertools import product
from math import dist
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

import gridmatch

Color = tuple[int, int, int]

WIDTH, HEIGHT, GAP = 130, 36, 20

# A label, and two that differ from it by a character.
LABELS = [
    ("Save draft", "Save craft", "Have draft"),
    ("Page 5 of 9", "Page 6 of 9", "Page 5 of 8"),
    ("Total 42.10", "Total 42.70", "Total 47.10"),
    ("Track 03", "Track 08", "Trick 03"),
    ("Room 2B", "Room 28", "Boom 2B"),
    ("Next week", "Text week", "Next weak"),
    ("Send file", "Sand file", "Send fire"),
    ("Copy 16", "Copy 18", "Cosy 16"),
]
# The ground, the ink, and the size of the lettering.
THEMES = [
    ((255, 255, 255), (20, 20, 20), 13),
    ((25, 135, 84), (255, 255, 255), 15),
    ((45, 45, 48), (210, 210, 210), 14),
]


class Control(NamedTuple):
    label: str
    ground: Color
    ink: Color
    size: int


def draw(controls: list[Control], zoom: float) -> Image.Image:
    """The controls side by side, with their lettering drawn afresh at this zoom."""
    size = (len(controls) * (WIDTH + GAP) + GAP, HEIGHT + 2 * GAP)
    page = Image.new("RGB", (round(size[0] * zoom), round(size[1] * zoom)), (246, 246, 248))
    pen = ImageDraw.Draw(page)
    for index, control in enumerate(controls):
        left = GAP + index * (WIDTH + GAP)
        frame = [left + 2, GAP + 2, left + WIDTH - 2, GAP + HEIGHT - 2]
        x0, y0, x1, y1 = (round(at * zoom) for at in frame)
        box = (x0, y0, x1 - 1, y1 - 1)
        pen.rounded_rectangle(box, round(4 * zoom), control.ground, (130, 130, 130), int(zoom))
        middle = (round((left + WIDTH / 2) * zoom), round((GAP + 23) * zoom))
        font = ImageFont.load_default(control.size * zoom)
        pen.text(middle, control.label, control.ink, font, anchor="ms")
    return page


def jpeg(page: Image.Image, quality: int) -> Image.Image:
    file = io.BytesIO()
    page.save(file, "JPEG", quality=quality)
    return Image.open(file).convert("RGB")


def shifted(page: Image.Image) -> Image.Image:
    move = (1, 0, 0.4, 0, 1, 0.5)
    return page.transform(page.size, Image.Transform.AFFINE, move, Image.Resampling.BILINEAR)


def noisy(page: Image.Image) -> Image.Image:
    cells = np.asarray(page) * 0.92 + 8
    cells += np.random.default_rng(0).normal(0, 9, cells.shape)
    return Image.fromarray(cells.clip(0, 255).astype(np.uint8))


def streamed(page: Image.Image) -> Image.Image:
    small = page.resize((page.width * 2 // 3, page.height * 2 // 3))
    return jpeg(small, 70).resize(page.size)


CAPTURES: dict[str, tuple[float, Callable[[Image.Image], Image.Image]]] = {
    "Unchanged": (1, Image.Image.copy),
    "JPEG at quality 40": (1, lambda page: jpeg(page, 40)),
    "Blurred": (1, lambda page: page.filter(ImageFilter.GaussianBlur(0.8))),
    "Shifted by half a pixel": (1, shifted),
    "Dimmed and noisy": (1, noisy),
    "Streamed at two thirds of its size": (1, streamed),
    "Redrawn at 125%": (1.25, Image.Image.copy),
    "Redrawn at 150%": (1.5, Image.Image.copy),
    "Redrawn at 200%": (2, Image.Image.copy),
}


def family(labels: tuple[str, ...], ground: Color, ink: Color, size: int) -> list[Control]:
    """A control, and then its twins: with other labels, disabled, and in another colour."""
    own = Control(labels[0], ground, ink, size)
    red, green, blue = ((a + b) // 2 for a, b in zip(ground, ink, strict=True))
    tinted = (max(ground[0] - 45, 0), ground[1], min(ground[2] + 90, 255))
    others = [own._replace(label=label) for label in labels[1:]]
    return [own, *others, own._replace(ink=(red, green, blue)), own._replace(ground=tinted)]


def row(name: str) -> str:
    zoom, capture = CAPTURES[name]
    matched, tried = Counter[tuple[bool, bool]](), Counter[tuple[bool, bool]]()
    for labels, theme, verify in product(LABELS, THEMES, (False, True)):
        controls = family(labels, *theme)
        pattern = draw(controls, 1).crop((GAP, GAP, GAP + WIDTH, GAP + HEIGHT))
        page = capture(draw(controls, zoom))
        score = None if verify else 0.9
        found = gridmatch.find(pattern, page, scale=zoom, min_score=score, verify=verify)
        for index in range(len(controls)):
            start = (GAP * zoom, (GAP + index * (WIDTH + GAP)) * zoom)
            tried[verify, index > 0] += 1
            matched[verify, index > 0] += any(dist(own.start, start) <= 5 * zoom for own in found)
    return f"| {name} | " + " | ".join(f"{matched[key]} of {tried[key]}" for key in tried) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the Markdown file to write")
    output = parser.parse_args().output
    head = "| Capture | `-s 0.9`: copies | twins | `--verify`: copies | twins |"
    table = "\n".join([head, "|---" * 5 + "|", *map(row, CAPTURES)])
    output.write_text(table + "\n")
    print(table)


if __name__ == "__main__":
    main()
