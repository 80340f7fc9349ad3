"""Clocks for the benchmarks: wall time, and the processor time that a busy machine disturbs less."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import median
from typing import Any


@dataclass(frozen=True)
class Cost:
    """Seconds on the clock and on the processors, and for a whole process its peak memory."""

    wall: float
    cpu: float
    megabytes: float = 0.0

    @classmethod
    def median_of(cls, costs: Iterable["Cost"]) -> "Cost":
        walls, cpus, peaks = zip(*((one.wall, one.cpu, one.megabytes) for one in costs), strict=True)
        return cls(median(walls), median(cpus), max(peaks))

    def times(self, other: "Cost") -> str:
        """How many times as long as `other` it takes."""
        return f"{self.wall / other.wall:.1f} (CPU {self.cpu / other.cpu:.1f})"

    def __str__(self) -> str:
        memory = f", {self.megabytes:,.0f} MB" if self.megabytes else ""
        return f"{self.wall:.3g} s (CPU {self.cpu:.3g}){memory}"


def cost_of(work: Callable[[], Any]) -> tuple[Cost, Any]:
    """One run of a function, and its result."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return Cost(time.perf_counter() - wall, time.process_time() - cpu), result


def by_turns(*works: Callable[[], Any], repeats: int = 15) -> list[tuple[Cost, Any]]:
    """Each one's median cost and last result. They alternate, so that all meet the same load."""
    runs = [[cost_of(work) for work in works] for _run in range(repeats)]
    return [(Cost.median_of(cost for cost, _result in own), own[-1][1]) for own in zip(*runs, strict=True)]


def process(*words: object, folder: object = None) -> tuple[Cost, str]:
    """One run of Python with these arguments, from its start to its exit, and what it printed."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *map(str, words)], stdout=output, cwd=folder)
        _pid, status, usage = os.wait4(child.pid, 0)
        cost = Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)
        child.returncode = os.waitstatus_to_exitcode(status)
        assert child.returncode == 0, words
        output.seek(0)
        return cost, output.read()


def compile_sources(folder: object = None) -> None:
    """Write the bytecode, as an installation does."""
    process("-m", "compileall", "-q", "riskcore", "pages", folder=folder)
