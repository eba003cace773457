"""The figures of the Python module in docs/performance.md. It needs the installed module, and seqpacker."""

import bisect
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy
from numpy.typing import NDArray

import greenpack

CONTEXT = 8192
MANY = 2_000_000


def lengths(count: int) -> NDArray[numpy.int64]:
    drawn = numpy.random.default_rng(1).lognormal(6.5, 1, count)
    return numpy.clip(drawn, 1, CONTEXT, out=drawn).astype(numpy.int64)


def best_fit_decreasing(sizes: list[int], capacity: int) -> list[list[int]]:
    bins: list[list[int]] = []
    rooms: list[tuple[int, int]] = []
    for item in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
        place = bisect.bisect_left(rooms, (sizes[item], 0))
        if place == len(rooms):
            room, number = capacity, len(bins)
            bins.append([])
        else:
            room, number = rooms.pop(place)
        bins[number].append(item)
        bisect.insort(rooms, (room - sizes[item], number))
    return bins


def compare(what: str, ours: Callable[[], object], theirs: Callable[[], object], rounds: int) -> None:
    """The two take turns, and each has its fastest time."""
    times = [[seconds(ours), seconds(theirs)] for _ in range(rounds)]
    own, other = numpy.min(times, axis=0)
    print(f"{what}: {own / other:.2f} ({1000 * own:.2f} ms over {1000 * other:.2f} ms)")


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def ffd(sizes: NDArray[numpy.int64], capacity: int = CONTEXT) -> greenpack.Solution:
    return greenpack.solve(sizes, capacity=capacity, algorithm="ffd")


def against_plain_python(family: str, sizes: NDArray[numpy.int64], capacity: int) -> None:
    as_list = sizes.tolist()
    what = f"1,000 {family} sizes, over plain Python"
    compare(what, lambda: ffd(sizes, capacity), lambda: best_fit_decreasing(as_list, capacity), 300)


def against_seqpacker(sizes: NDArray[numpy.int64]) -> None:
    import seqpacker

    def theirs() -> object:
        return seqpacker.pack_sequences(sizes, capacity=CONTEXT)

    compare("two million lengths, over seqpacker", lambda: ffd(sizes), theirs, 7)
    compare("the same with `assignment`", lambda: ffd(sizes).assignment, theirs, 7)


def in_two_threads(sizes: NDArray[numpy.int64]) -> None:
    tasks = [sizes] * 8
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        compare("one thread over two", lambda: list(one.map(ffd, tasks)), lambda: list(two.map(ffd, tasks)), 5)


def print_memory() -> None:
    """The growth of a fresh process, whose array is filled in place so that no earlier peak hides any."""
    sizes = numpy.empty(MANY, dtype=numpy.int64)
    sizes.reshape(-1, 10_000)[:] = lengths(10_000)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert ffd(sizes).assignment is not None
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    print(f"bytes for each item, with `assignment`: {1024 * kilobytes / MANY:.1f}")


def print_search_rate() -> None:
    def each_alone(problem: greenpack.Problem) -> list[list[int]]:
        return [[item] for item in range(len(problem.sizes))]

    def best_fit(item: int, bins: NDArray[numpy.int64]) -> NDArray[numpy.int64]:
        return item - bins

    functions: list[Callable[..., object]] = [each_alone, best_fit]
    for function in functions:
        worst = greenpack.worst_case(function, green=0.5, beta=4, time_limit=10)
        print(f"instances a second in `worst_case`, for {worst.algorithm}: {worst.tried / worst.seconds:.0f}")


def main() -> None:
    # A child starts with its parent's peak, so this comes first.
    subprocess.run([sys.executable, __file__, "memory"], check=True)
    against_plain_python("uniform", numpy.random.default_rng(1).integers(1, 1000, 1000), 1000)
    against_plain_python("lognormal", lengths(1000), CONTEXT)
    against_seqpacker(lengths(MANY))
    in_two_threads(lengths(MANY))
    print_search_rate()


if __name__ == "__main__":
    print_memory() if sys.argv[1:] == ["memory"] else main()
