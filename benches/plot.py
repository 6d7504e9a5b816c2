"""Draws size against speed as SVG, with a panel for each direction. Both axes are logarithmic."""

import math
from typing import NamedTuple

WIDTH, HEIGHT = 900, 500
LEFT, RIGHT, TOP, BOTTOM = 50, 870, 30, 450
FONT = 'font-family="sans-serif" font-size="12" text-anchor="middle"'
HUFF_COLOUR = "#c2410c"
PERCENT_MARKS = [2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100]


class Point(NamedTuple):
    name: str
    percent: float
    compress_speed: float
    decompress_speed: float


class Box(NamedTuple):
    """A centre, and how far the box reaches from it."""

    x: int
    y: int
    across: int
    down: int

    def overlaps(self, other: "Box") -> bool:
        is_level = abs(self.y - other.y) < self.down + other.down
        return is_level and abs(self.x - other.x) < self.across + other.across


def place_label(name: str, x: int, y: int, taken: list[Box]) -> Box:
    """The first place around the dot that overlaps the fewest others."""
    reach = 3 * len(name) + 1
    centres = [(x + reach + 8, y), (x - reach - 8, y), (x, y - 13), (x, y + 13)]
    centres += [(x + across, y + down) for down in (-12, 12) for across in (reach + 4, -reach - 4)]
    centres += [(x, y - 24), (x, y + 24)]
    sides = [Box(*centre, reach, 6) for centre in centres]
    return min(sides, key=lambda side: sum(map(side.overlaps, taken)))


def panel(title: str, points: list[tuple[str, float, float]]) -> list[str]:
    lowest = math.floor(math.log10(min(speed for _, _, speed in points)))
    # Room for the quickest point's label.
    highest = math.ceil(math.log10(1.5 * max(speed for _, _, speed in points)))
    smallest = 0.9 * min(percent for _, percent, _ in points)
    largest = 1.1 * max(percent for _, percent, _ in points)

    def x_of(speed: float) -> int:
        return round(LEFT + (RIGHT - LEFT) * (math.log10(speed) - lowest) / (highest - lowest))

    def y_of(percent: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * math.log(percent / smallest) / math.log(largest / smallest))

    middle = (LEFT + RIGHT) // 2
    parts = [
        f'<text x="{middle}" y="18" font-weight="bold">{title}</text>',
        f'<text x="{LEFT + 70}" y="{TOP + 16}" fill="{HUFF_COLOUR}">huff, by its option</text>',
        f'<text x="{middle}" y="{BOTTOM + 35}">MB/s of original data (further right is quicker, and further down is smaller)</text>',
    ]
    for speed in (10**power for power in range(lowest, highest + 1)):
        parts.append(f'<path d="M{x_of(speed)} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(f'<text x="{x_of(speed)}" y="{BOTTOM + 16}">{speed:,}</text>')
    for percent in (mark for mark in PERCENT_MARKS if smallest <= mark <= largest):
        parts.append(f'<path d="M{LEFT} {y_of(percent)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(f'<text x="{LEFT - 22}" y="{y_of(percent) + 4}">{percent}%</text>')
    dots = [(name, x_of(speed), y_of(percent)) for name, percent, speed in points]
    taken = [Box(x, y, 4, 4) for _, x, y in dots]
    # The longest labels are the hardest to place, so they go first.
    for name, x, y in sorted(dots, key=lambda dot: -len(dot[0].removeprefix("huff "))):
        text = name.removeprefix("huff ").replace("libdeflate-gzip", "libdeflate")
        label = place_label(text, x, y, taken)
        taken.append(label)
        colour = HUFF_COLOUR if name.startswith("huff") else "#345"
        parts.append(f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}"/>')
        parts.append(f'<text x="{label.x}" y="{label.y + 4}" fill="{colour}">{text}</text>')
    return parts


def size_against_speed(points: list[Point]) -> str:
    compressing = [(it.name, it.percent, it.compress_speed) for it in points]
    decompressing = [(it.name, it.percent, it.decompress_speed) for it in points]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{2 * HEIGHT}" {FONT}>',
            '<rect width="100%" height="100%" fill="white"/>',
            *panel("Size against compression speed", compressing),
            f'<g transform="translate(0 {HEIGHT})">',
            *panel("Size against decompression speed", decompressing),
            "</g></svg>\n",
        ]
    )
