"""Draws the results as an SVG: for each engine and workload, bars of time against hand-written C."""

import math
from html import escape

from workloads import BASELINE, ENGINES, LIBRARY, TIMED

SHOWN = ["find", "scan_10000", "join_100", "includes", "insert", "bulk_insert"]
PANEL, LABELS, BAR, GAP, TOP = 440, 150, 13, 26, 62
COLOURS = {LIBRARY: "#0b6bcb", "ordinary": "#c3c9d1", "prepared": "#7d8691"}
LOWEST = 0.5


def text(x, y, words, style=""):
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(words)}</text>'


def panel(engine, timings, highest):
    """Returns a panel's elements and its height."""
    def position(ratio):
        return LABELS + (PANEL - LABELS - 50) * math.log(max(ratio, LOWEST) / LOWEST) / math.log(highest / LOWEST)

    parts, y = [text(10, 48, ENGINES[engine], 'font-size="15" font-weight="bold"')], TOP
    for workload in TIMED:
        if workload.name not in SHOWN or workload not in timings:
            continue
        parts.append(text(10, y + 6, workload.title, 'font-weight="bold"'))
        top = y = y + 12
        for name, timing in timings[workload].items():
            if name == BASELINE:
                continue
            colour = COLOURS.get(name) or COLOURS["prepared" if name.endswith("prepared") else "ordinary"]
            end = position(timing.ratio)
            parts += [text(LABELS - 6, y + 10, name, 'text-anchor="end"'),
                      f'<rect x="{LABELS}" y="{y + 1}" width="{end - LABELS:.1f}" height="{BAR - 2}" fill="{colour}"/>',
                      text(max(end, position(1)) + 4, y + 10, f"{timing.ratio:.{2 if timing.ratio < 10 else 0}f}×")]
            y += BAR
        parts.append(f'<path d="M{position(1):.1f} {top}V{y}" stroke="#1c2026"/>')
        y += GAP - 12
    return parts, y


def draw(results):
    highest = max(timing.ratio for timings in results.values() for workload, row in timings.items()
                  for timing in row.values() if workload.name in SHOWN)
    panels = [panel(engine, timings, highest) for engine, timings in results.items()]
    width, height = PANEL * len(panels), max(bottom for _, bottom in panels)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'font-family="sans-serif" font-size="11" fill="#1c2026">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        text(10, 20, "Time against hand-written C (the line), on a log scale. Shorter is faster.", 'font-size="13"'),
        *(f'<g transform="translate({PANEL * index})">{"".join(parts)}</g>' for index, (parts, _) in enumerate(panels)),
        "</svg>\n"])
