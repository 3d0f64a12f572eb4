"""Runs the contenders in turn, and checks that they agree."""

import contextlib
import os
import random
import statistics
import subprocess
import sys
from collections import namedtuple
from dataclasses import dataclass

import workloads
from workloads import BASELINE

Sample = namedtuple("Sample", "nanoseconds digest allocations peak_kib")
SAMPLE_NANOSECONDS = 8e6
FEWEST_SAMPLES = 3
# Otherwise malloc gives freed memory back at some sizes and not at others, and page faults decide the result.
WARM_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(1 << 30), "MALLOC_MMAP_THRESHOLD_": str(1 << 25)}
CORES = sorted(os.sched_getaffinity(0))


@dataclass
class Timing:
    nanoseconds: float  # The median for one operation.
    ratio: float  # The median, over the rounds, of its time against the baseline's in the same round.
    spread: float  # Half the interquartile range of that ratio, as a fraction of it.


class Worker:
    """A contender's process."""

    def __init__(self, command, variant, url, environment):
        self.process = subprocess.Popen([*command, url, variant], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                                        env={**os.environ, **environment})

    def close(self):
        self.process.communicate()

    def ask(self, line):
        print(line, file=self.process.stdin, flush=True)
        return (self.process.stdout.readline() or sys.exit(f"{self.process.args[0]} failed at: {line}")).strip()

    def run(self, workload, repeats):
        # Cores differ in speed from moment to moment, so lone threads all get the same one.
        os.sched_setaffinity(self.process.pid, CORES if workload.threads > 1 else CORES[-1:])
        return Sample(*map(int, self.ask(f"{workload.operation} {workload.size} {workload.threads} {repeats}").split()))


def half_spread(values):
    if len(values) < 2:
        return 0
    low, middle, high = statistics.quantiles(values, method="inclusive")
    return (high - low) / 2 / middle


class Arena:
    """One engine's database, and the contenders that use it."""

    def __init__(self, engine, url, contenders):
        self.engine = engine
        self.url = url
        self.contenders = contenders
        self.administrator = self.start(BASELINE)
        self.interpreters = {}

    def start(self, name, environment=WARM_HEAP):
        return Worker(*self.contenders[name], self.url, environment)

    def close(self):
        for worker in [self.administrator, *self.interpreters.values()]:
            worker.close()

    def is_interpreted(self, name):
        return self.contenders[name][0][0] == "ruby"

    @contextlib.contextmanager
    def workers(self, names):
        """New processes, so that none inherits a heap or a plan. Ruby is too slow to start, and keeps its own."""
        for name in filter(self.is_interpreted, set(names) - set(self.interpreters)):
            self.interpreters[name] = self.start(name)
        with contextlib.ExitStack() as stack:
            yield {name: self.interpreters.get(name) or stack.enter_context(contextlib.closing(self.start(name)))
                   for name in names}

    def execute(self, statements):
        for statement in statements:
            self.administrator.ask(f"sql {statement}")

    def sample(self, worker, workload, repeats):
        if workload.reset:
            self.execute(workloads.reset(self.engine, workload.reset))
        return worker.run(workload, repeats)

    def place_servers(self, workload):
        """A round trip takes another time when both its ends share a core, so a lone thread's backend gets the others."""
        if self.engine != "postgres" or workload.threads > 1:
            return
        backends = "SELECT string_agg(pid::text, ' ') FROM pg_stat_activity WHERE backend_type = 'client backend'"
        for pid in self.administrator.ask(f"sql {backends}").split():
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(pid), CORES[:-1] or CORES)

    def require_agreement(self, workload, results):
        if len(set(results.values())) > 1:
            sys.exit(f"{workload.title} on {self.engine}: the contenders disagree: {results}")

    def verify(self, workers, workload):
        """Has each contender do the same work, and returns roughly how long one repeat takes it."""
        repeats = 20 if workload.size <= 100 else 1
        results, estimates = {}, {}
        for name, worker in workers.items():
            sample = self.sample(worker, workload, repeats)
            stored = workload.reset and self.administrator.ask(f"sql {workloads.CONTENTS[workload.reset]}")
            results[name] = (sample.digest, stored)
            estimates[name] = sample.nanoseconds / repeats
        self.require_agreement(workload, results)
        return estimates

    def warm(self, worker, workload, estimate):
        """Refines an estimate that includes connecting and preparing, and takes PostgreSQL past its five trial plans."""
        for _ in range(6 if estimate < 10 * SAMPLE_NANOSECONDS else 0):
            repeats = repeats_for(workload, estimate)
            estimate = self.sample(worker, workload, repeats).nanoseconds / repeats
        return estimate

    def time(self, workload, names, seconds):
        """Times the contenders in shuffled rounds. The first two get `seconds` each, and the others a share of that."""
        baseline = names[0]
        with self.workers(names) as workers:
            estimates = self.verify(workers, workload)
            if not seconds:
                return {name: Timing(each, each / estimates[baseline], 0) for name, each in estimates.items()}
            self.place_servers(workload)
            estimates = {name: self.warm(workers[name], workload, each) for name, each in estimates.items()}
            repeats = {name: repeats_for(workload, each) for name, each in estimates.items()}
            repeats[names[1]] = repeats[baseline]

            def affordable(name, budget):
                return max(FEWEST_SAMPLES, int(budget * 1e9 / (estimates[name] * repeats[name])))

            rounds = max(3 * FEWEST_SAMPLES, affordable(baseline, seconds))
            turns = {name: min(rounds, affordable(name, seconds / 8)) for name in names[2:]}
            times = {name: {} for name in names}
            shuffler = random.Random(1)
            for index in range(rounds):
                # A slow peer's few turns are spread evenly over the rounds.
                peers = [name for name, count in turns.items() if index * count % rounds < count]
                for name in [*shuffler.sample(names[:2], 2), *shuffler.sample(peers, len(peers))]:
                    sample = self.sample(workers[name], workload, repeats[name])
                    times[name][index] = sample.nanoseconds / repeats[name] / workload.threads
        return {name: summary(times[name], times[baseline], name == baseline) for name in names}

    def growth(self, small, large, names, rounds=15):
        """How many times longer each contender takes over `large` than over `small`, timed in turn."""
        repeats = large.size // small.size
        with self.workers(names) as workers:
            self.verify(workers, large)
            self.place_servers(large)
            return {name: statistics.median(worker.run(large, 1).nanoseconds * repeats / worker.run(small, repeats).nanoseconds
                                            for _ in range(rounds)) for name, worker in workers.items()}

    def memory(self, workload, names):
        """The peak resident MiB of a new process that does the work once."""
        samples = {}
        for name in names:
            with contextlib.closing(self.start(name, {})) as worker:
                samples[name] = worker.run(workload, 1)
        self.require_agreement(workload, {name: sample.digest for name, sample in samples.items()})
        return {name: sample.peak_kib / 1024 for name, sample in samples.items()}

    def allocations(self, workload, names):
        """The calls of operator new for one operation, once warm."""
        repeats = 10
        with self.workers(names) as workers:
            self.verify(workers, workload)
            return {name: worker.run(workload, repeats).allocations / repeats for name, worker in workers.items()}


def repeats_for(workload, estimate):
    # Threads need longer, so that starting and stopping them counts for little.
    return max(1, round(SAMPLE_NANOSECONDS * min(workload.threads, 4) / estimate))


def summary(times, baseline, is_baseline):
    ratios = [time / baseline[index] for index, time in times.items()]
    spread = half_spread(list(times.values()) if is_baseline else ratios)
    return Timing(statistics.median(times.values()), statistics.median(ratios), spread)
