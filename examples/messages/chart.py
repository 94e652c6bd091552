"""A stacked column for each day: how many people are in its largest component, its second, and so on."""

import itertools
import math
from dataclasses import dataclass
from html import escape

WIDTH, HEIGHT = 900, 420
LEFT, RIGHT, TOP, BOTTOM = 60, 860, 90, 380
BANDS = {"largest": "#1f5f99", "second": "#e08a2c", "third": "#3f9b6e", "all others": "#b4b9c0"}


@dataclass
class Day:
    label: str
    sizes: dict[int, int]  # how many components there are of each size

    def bands(self) -> list[int]:
        sizes = sorted((size for size, count in self.sizes.items() for _ in range(count)), reverse=True)
        apart = len(BANDS) - 1
        return (sizes + [0] * apart)[:apart] + [sum(sizes[apart:])]


def text(x: float, y: float, words: str, anchor: str = "start", size: int = 12) -> str:
    printable = "".join(letter if letter.isprintable() else "?" for letter in words)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-size="{size}">{escape(printable)}</text>'


def rect(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}" fill="{colour}"/>'


def round_step(most: int) -> int:
    """The least of 1, 2, 5, 10, 20, ... that covers `most` in six steps."""
    return next(step for power in itertools.count() for digit in (1, 2, 5) if 6 * (step := digit * 10**power) >= most)


def column(day: Day, x: float, width: float, scale: float) -> str:
    bands, y = day.bands(), float(BOTTOM)
    parts = [f"<title>{escape(day.label)}: {sum(bands)} people in {sum(day.sizes.values())} components, "
             f"{bands[0]} in the largest</title>"]
    for people, colour in zip(bands, BANDS.values(), strict=True):
        y -= people * scale
        if people:
            parts.append(rect(x, y, width, people * scale, colour))
    return f"<g>{''.join(parts)}</g>"


def render(name: str, days: list[Day]) -> str:
    most = max(1, *(sum(day.bands()) for day in days))
    step = round_step(most)
    ceiling = math.ceil(most / step) * step
    scale, pitch = (BOTTOM - TOP) / ceiling, (RIGHT - LEFT) / len(days)
    gap = 1 if pitch > 5 else 0
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" '
        'shape-rendering="crispEdges">',
        rect(0, 0, WIDTH, HEIGHT, "white"),
        text(LEFT, 28, f"Components of {name}", size=17),
        text(LEFT, 48, "People who sent or got a message in the 7 days up to each midnight, by component"),
    ]
    for index, (band, colour) in enumerate(BANDS.items()):
        parts += [rect(LEFT + 90 * index, 60, 12, 12, colour), text(LEFT + 90 * index + 17, 70, band)]
    for people in range(0, ceiling + 1, step):
        y = BOTTOM - people * scale
        parts += [rect(LEFT, y, RIGHT - LEFT, 1, "#e2e4e8"), text(LEFT - 8, y + 4, f"{people:,}", "end")]
    parts += [column(day, LEFT + index * pitch, pitch - gap, scale) for index, day in enumerate(days)]
    for index in range(0, len(days), math.ceil(len(days) / 8)):
        x = LEFT + (index + 0.5) * pitch
        parts += [rect(x, BOTTOM, 1, 5, "#555"), text(x, BOTTOM + 20, days[index].label, "middle")]
    return "\n".join([*parts, "</svg>\n"])
