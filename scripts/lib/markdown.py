"""Markdown tables, printed or written into a page."""

import re
import sys
from pathlib import Path


def table(header, rows):
    """A table whose first column is aligned left and the rest right, padded so that it reads in a terminal too."""
    widths = [max(3, *(len(row[i]) for row in [header, *rows])) for i in range(len(header))]

    def line(cells):
        return "| " + " | ".join([cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]) + " |"

    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    return "\n".join(map(line, [header, rule, *rows]))


def replace_section(page, name, text):
    """Puts `text` between `<!-- figures: NAME -->` and `<!-- end -->`."""
    section = re.compile(rf"(<!-- figures: {name} -->\n).*?(<!-- end -->)", re.S)
    updated, count = section.subn(lambda match: f"{match[1]}{text}\n{match[2]}", Path(page).read_text())
    if count == 0:
        sys.exit(f"{page} has no `<!-- figures: {name} -->` section")
    Path(page).write_text(updated)
