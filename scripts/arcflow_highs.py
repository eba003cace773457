"""An external solver for greenpack: the arc-flow model on HiGHS, with one thread.

Needs `pip install highspy`.
"""

import time
from collections import defaultdict

import highspy

from peer import Problem, print_answer, read_problem

# The load at which an item goes in, and its size.
Arc = tuple[int, int]


def build_arcs(items_of_size: dict[int, list[int]], capacity: int) -> list[Arc]:
    """Items enter a bin largest first, and no more copies of one than there are."""
    loads = {0}
    arcs: set[Arc] = set()
    for size in sorted(items_of_size, reverse=True):
        tails = set(loads)
        for _ in items_of_size[size]:
            tails = {tail for tail in tails if tail + size <= capacity and (tail, size) not in arcs}
            arcs.update((tail, size) for tail in tails)
            tails = {tail + size for tail in tails}
            loads |= tails
    return sorted(arcs)


def build_model(problem: Problem, items_of_size: dict[int, list[int]], arcs: list[Arc]) -> highspy.Highs:
    """The first columns are the arcs. The others count the bins that end at each load."""
    model = highspy.Highs()
    for option, value in [("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)]:
        model.setOptionValue(option, value)
    load_row = {load: row for row, load in enumerate(sorted({tail + size for tail, size in arcs}))}
    size_row = {size: len(load_row) + row for row, size in enumerate(items_of_size)}
    budget_row = len(load_row) + len(size_row)
    budget = highspy.kHighsInf if problem.max_overload is None else problem.max_overload
    demands = [(len(items), highspy.kHighsInf) for items in items_of_size.values()]
    for lower, upper in [(0, 0)] * len(load_row) + demands + [(0, budget)]:
        model.addRow(lower, upper, 0, [], [])

    def add_column(cost: int, upper: float, entries: dict[int, int]) -> None:
        model.addCol(cost, 0, upper, len(entries), list(entries), list(entries.values()))
        model.changeColIntegrality(model.getNumCol() - 1, highspy.HighsVarType.kInteger)

    for tail, size in arcs:
        leaving = {load_row[tail]: -1} if tail else {}
        add_column(0, len(items_of_size[size]), {load_row[tail + size]: 1, size_row[size]: 1} | leaving)
    bin_weight, tick_weight = problem.weights()
    for load, row in load_row.items():
        overload = problem.overload(load)
        add_column(bin_weight + tick_weight * overload, len(problem.sizes), {row: -1, budget_row: overload})
    return model


def split_into_bins(arcs: list[Arc], flows: list[float], items_of_size: dict[int, list[int]]) -> list[list[int]]:
    leaving: dict[int, list[int]] = defaultdict(list)
    for (tail, size), flow in zip(arcs, flows, strict=False):
        leaving[tail] += [size] * round(flow)
    bins: list[list[int]] = []
    while leaving[0]:
        load = 0
        bins.append([])
        while leaving[load]:
            size = leaving[load].pop()
            load += size
            if items_of_size[size]:
                bins[-1].append(items_of_size[size].pop())
    return bins


def main() -> None:
    problem = read_problem()
    start = time.perf_counter()
    items_of_size: dict[int, list[int]] = defaultdict(list)
    for item, size in enumerate(problem.sizes):
        items_of_size[size].append(item)
    weightless = items_of_size.pop(0, [])
    if not items_of_size:
        print_answer([weightless], 0, True, 0)
        return
    arcs = build_arcs(items_of_size, problem.capacity)
    model = build_model(problem, items_of_size, arcs)
    model.setOptionValue("time_limit", max(0.01, problem.time_limit - (time.perf_counter() - start)))
    model.run()
    solution, info = model.getSolution(), model.getInfo()
    packing = None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        packing = split_into_bins(arcs, solution.col_value, items_of_size)
        packing[0] += weightless
    optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    print_answer(packing, info.mip_dual_bound / problem.weights()[0], optimal, time.perf_counter() - start)


if __name__ == "__main__":
    main()
