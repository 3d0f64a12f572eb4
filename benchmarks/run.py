"""Compares constrel with hand-written C and with other libraries, and prints a table for each engine."""

import argparse
import dataclasses
import os
import re
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.dont_write_bytecode = True
sys.path.append(str(HERE.parent / "scripts"))
import chart
import workloads
from lib import markdown
from measure import Arena
from workloads import ALLOCATIONS, BASELINE, ENGINES, LIBRARY, MEMORY, ROUTER, TIMED

GROUPS = [*(workload.name for workload in TIMED), "routing", "memory", "allocations"]
# Enough rows for every workload except the largest ones of the memory table.
USUAL_PEOPLE = 20_000


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="WORKLOAD", help=f"any of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--engine", choices=ENGINES, help="only this engine")
    parser.add_argument("--no-peers", action="store_true", help="only constrel and hand-written C")
    parser.add_argument("--seconds", type=float, default=0.8, help="how long constrel and C each run a workload")
    parser.add_argument("--check", action="store_true", help="only check, at small sizes, that the contenders agree")
    parser.add_argument("--update-docs", action="store_true", help="write docs/benchmarks.md's tables and its chart")
    parser.add_argument("--programs", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--postgres", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"no workload is called {', '.join(unknown)}")
    if options.update_docs and (options.groups or options.engine or options.no_peers or options.check):
        parser.error("--update-docs needs a whole run")
    options.groups = options.groups or GROUPS
    return options


def duration(nanoseconds):
    unit, scale = next(each for each in [("s", 1e9), ("ms", 1e6), ("µs", 1e3), ("ns", 0.1)] if nanoseconds >= each[1])
    return f"{nanoseconds / max(scale, 1):#.3g}".rstrip(".") + f" {unit}"


def timing_cell(name, timing):
    figure = duration(timing.nanoseconds) if name == BASELINE else f"{timing.ratio:.{2 if timing.ratio < 10 else 1}f}×"
    return f"{figure} ±{timing.spread:.0%}"


def table(heading, rows, cell):
    names = list(next(iter(rows.values())))
    return markdown.table([heading, *names], [[workload.title, *(cell(name, row[name]) if name in row else "" for name in names)]
                                              for workload, row in rows.items()])


def run_engine(arena, options):
    """Returns an engine's timings, and its report."""
    names = [name for name in arena.contenders if name != ROUTER][:2 if options.no_peers else None]
    # Ruby takes seconds over the largest sizes, and does not allocate through operator new.
    compiled = [name for name in names if not arena.is_interpreted(name)]
    seconds = 0 if options.check else options.seconds

    def scaled(workload):
        return dataclasses.replace(workload, size=min(workload.size, 250)) if options.check else workload

    def asked(group, candidates):
        return candidates if group in options.groups else []

    largest = max([USUAL_PEOPLE, *(scaled(each).size for each in asked("memory", MEMORY))])
    arena.execute(workloads.schema(arena.engine, largest))
    timings = {}
    for workload in (each for each in TIMED if each.name in options.groups):
        print(f"{arena.engine}: {workload.name}", file=sys.stderr)
        timings[workload] = arena.time(scaled(workload), compiled if workload.name == "includes_large" else names, seconds)
    memory = {each: arena.memory(scaled(each), names if each.size < largest else compiled)
              for each in asked("memory", MEMORY)}
    allocations = {each: arena.allocations(each, compiled) for each in asked("allocations", ALLOCATIONS)}

    report = [table(heading, rows, cell) for heading, rows, cell in [
        (ENGINES[arena.engine], timings, timing_cell), ("Peak MiB", memory, lambda _, size: f"{size:.1f}"),
        ("Allocations", allocations, lambda _, count: f"{count:,.0f}")] if rows]
    if {"includes", "includes_large"} <= set(options.groups) and seconds:
        small, large = (next(each for each in TIMED if each.name == name) for name in ("includes", "includes_large"))
        growth = arena.growth(small, large, [BASELINE, LIBRARY])
        report.append(f"Ten times the users and posts take constrel {growth[LIBRARY]:.1f} times as long, and C {growth[BASELINE]:.1f}.")
    if "routing" in options.groups and ROUTER in arena.contenders:
        routed = arena.time(TIMED[0], [LIBRARY, ROUTER], seconds)[ROUTER]
        report.append(f"A find through a cluster handle takes {timing_cell(ROUTER, routed)} a direct one.")
    return timings, "\n\n".join(report)


def machine():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"Measured on {len(os.sched_getaffinity(0))} cores of {model[1] if model else os.uname().machine}."


def main():
    options = parse_arguments()
    page = HERE.parent / "docs/benchmarks.md"
    results = {}
    for engine in [options.engine] if options.engine else ENGINES:
        # In memory, so that waiting for a disk does not hide the libraries' own costs.
        with tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None) as folder:
            url = f"sqlite:{folder}/bench.db" if engine == "sqlite" else options.postgres
            arena = Arena(engine, url, workloads.contenders(engine, options.programs, HERE / "contenders/active_record.rb"))
            results[engine], report = run_engine(arena, options)
            arena.close()
        print(f"{ENGINES[engine]}: the contenders agree" if options.check else f"\n{report}\n", flush=True)
        if options.update_docs:
            markdown.replace_section(page, engine, report)
    if not options.check and any(workload.name in chart.SHOWN for timings in results.values() for workload in timings):
        picture = (page.parent if options.update_docs else options.programs.parent) / "benchmarks.svg"
        picture.write_text(chart.draw(results))
        print(f"{machine()} The chart is {picture}")
    if options.update_docs:
        markdown.replace_section(page, "machine", machine())


if __name__ == "__main__":
    main()
