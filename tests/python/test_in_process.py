"""`solve` and its kin, which run inside the interpreter."""

import array
import copy
import dataclasses
import json
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy
import pytest

import greenpack

pytestmark = pytest.mark.usefixtures("empty_folder")

SIZES = [44, 41, 38, 33, 29, 27, 21, 17, 0, 64]
TERMS = {"capacity": 64, "green": 0.6, "beta": 2}
# `auto` improves on it several times, and cannot finish it.
HARD = {"items": greenpack.generate("triplets", 3000, capacity=10**6), "green": 0.9, "beta": 1}
NO_END = 600


def command(*arguments, items=SIZES):
    line = [sys.executable, "-m", "greenpack", *arguments, "-", "--json"]
    line += [f"--{name}={value}" for name, value in TERMS.items()]
    return json.loads(subprocess.run(line, input=str(items), capture_output=True, text=True, check=True).stdout)


@pytest.mark.parametrize("algorithm", ["auto", "ffd", "lpt", "aptas", "adaptive", "mip"])
def test_the_fields_are_the_commands(algorithm):
    expected = command("solve", "--algorithm", algorithm)
    solution = dataclasses.asdict(greenpack.solve(SIZES, algorithm=algorithm, **TERMS))
    for name in ["status", "guarantee", "bins", "energy", "objective", "lower_bound", "exact", "packing", "message"]:
        assert solution[name] == expected[name], name


@pytest.mark.parametrize(
    "items",
    [
        *(
            numpy.array(SIZES, dtype=kind)
            for kind in ["i1", "u1", ">i2", "<i4", ">u4", ">i8", "u8", "f2", ">f4", ">f8"]
        ),
        numpy.repeat(SIZES, 3)[::3],
        numpy.array(SIZES[::-1])[::-1],
        numpy.column_stack([SIZES, SIZES])[:, 1],
        numpy.frombuffer(b"." + numpy.array(SIZES).tobytes(), dtype=int, offset=1),
        numpy.array(SIZES, dtype=object),
        numpy.ma.array(SIZES),
        array.array("H", SIZES),
        [float(size) if size % 2 else size for size in SIZES],
    ],
)
def test_every_layout_of_an_array_gives_the_same_packing(items):
    expected = greenpack.solve(list(map(str, SIZES)), algorithm="ffd", **TERMS)
    solution = greenpack.solve(items, algorithm="ffd", **TERMS)
    assert (solution.packing, solution.exact) == (expected.packing, expected.exact)


@pytest.mark.parametrize("items", [[1, 11, 13, 12], [0.5, 11, 13, 12], {"a": 1, "b": 11, "c": 13, "d": 12}])
def test_items_that_are_too_large_are_named_by_their_position(items):
    with pytest.raises(greenpack.Error, match=r"^item 1: .*3 items are too large, .*`13(\.0)?` at item 2$"):
        greenpack.solve(items, capacity=10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("items", [[], numpy.array([]), numpy.array([], dtype="u2")])
def test_no_items_need_no_bins(items):
    solution = greenpack.solve(items, **TERMS)
    assert (solution.status, solution.packing, solution.assignment.shape) == ("optimal", [], (0,))


@pytest.mark.parametrize(
    "items",
    [
        numpy.array([1, -1]),
        numpy.array([1, 65], dtype="u1"),
        numpy.array([1, 2**64 - 1], dtype="u8"),
        numpy.array([1, numpy.nan]),
        numpy.array([1, numpy.inf], dtype="f4"),
        numpy.ma.array([1, 2], mask=[False, True]),
        [1, 10**30],
        [1, True],
    ],
)
def test_a_bad_item_is_named_by_its_position(items):
    with pytest.raises(greenpack.Error, match="^item 1: "):
        greenpack.solve(items, **TERMS)


def test_a_float_is_the_simple_fraction_or_the_decimal_that_it_is_nearest_to():
    rng = random.Random(1)
    for _ in range(300):
        simple = Fraction(rng.randint(1, 9999), rng.randint(1, 9999))
        typed = Fraction(rng.randint(1, 10**11), 10 ** rng.randint(0, 11))
        for meant in [simple, typed]:
            assert (
                greenpack.solve([1], green=0, beta=float(meant)).exact
                == greenpack.solve([1], green=0, beta=meant).exact
            )


def test_a_solution_has_each_items_bin_and_is_still_a_plain_record():
    solution = greenpack.solve(numpy.array(SIZES), **TERMS)
    assert "packing" not in vars(solution) and "svg" not in vars(solution)
    for twin in [
        solution,
        pickle.loads(pickle.dumps(solution)),
        copy.deepcopy(solution),
        dataclasses.replace(solution),
    ]:
        assert twin == solution and twin.svg.startswith("<svg")
        bins = [numpy.flatnonzero(twin.assignment == number).tolist() for number in range(twin.bins)]
        assert bins == [sorted(items) for items in twin.packing]
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.packing = []
    assert greenpack.solve([60], budget=0, **TERMS).assignment is None
    assert greenpack.check([[0], [0]], [1, 2], **TERMS).assignment is None


def test_a_plan_is_bins_or_each_items_bin():
    best = greenpack.solve(SIZES, **TERMS)
    for plan in [best, best.packing, best.assignment, (7 * best.assignment).tolist()]:
        assert greenpack.check(plan, SIZES, **TERMS).objective == best.objective
        assert greenpack.solve(SIZES, start=plan, **TERMS).start_objective == best.objective
    assert greenpack.check(best.assignment[1:], SIZES, **TERMS).status == "error"
    with pytest.warns(greenpack.GreenpackWarning, match="the start is not used"):
        assert greenpack.solve(SIZES, start=[0] * len(SIZES), **TERMS).start_objective is None
    for plan in [[-1] * len(SIZES), [[0]]]:
        with pytest.raises(greenpack.Error) as error:
            greenpack.solve(SIZES, start=plan, **TERMS)
        assert error.value.option == "start"


def test_errors_and_warnings_are_data_and_name_keywords():
    Path("jobs.csv").write_text("cpu,ram\n5,1\nmany,2\n")
    with pytest.raises(greenpack.Error) as caught:
        greenpack.solve("jobs.csv", column="cpu", capacity=10)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.file, error.line, str(error)) == ("malformed", Path("jobs.csv"), 3, str(caught.value))

    for items, keywords, kind, option in [
        ([5, 3], {}, "out_of_range", "capacity"),
        ([5], {"capacity": -1}, "out_of_range", "capacity"),
        ([0.5], {"green": 0.5}, "missing", "beta"),
        ([0.5], {"algorithm": "fdd"}, "unknown_name", "algorithm"),
        ([0.5], {"time_limit": 0}, "out_of_range", "time_limit"),
        ("jobs.csv", {"capacity": 10, "column": "disk"}, "unknown_name", "column"),
    ]:
        with pytest.raises(greenpack.Error) as caught:
            greenpack.solve(items, **keywords)
        assert (caught.value.kind, caught.value.option) == (kind, option)
        assert "--" not in str(caught.value)

    with pytest.warns(greenpack.GreenpackWarning) as warnings:
        greenpack.solve(SIZES, capacity=64, green=0.6, beta=4, algorithm="first-fit")
    warning = warnings[0]
    assert (warning.message.kind, warning.message.option, warning.filename) == ("assumed", "threshold", __file__)
    assert "`threshold=1`" in str(warning.message)


def test_the_callback_gets_each_improvement_and_can_stop_the_solve():
    seen = []
    solution = greenpack.solve(**HARD, time_limit=NO_END, on_solution=lambda it: seen.append(it) or len(seen) == 2)
    assert len(seen) == 2 and seen[0].seconds <= seen[1].seconds
    assert seen[0].objective >= seen[1].objective >= solution.objective >= solution.lower_bound

    for algorithm in ["auto", "ffd"]:
        seen = []
        solution = greenpack.solve(SIZES, algorithm=algorithm, on_solution=seen.append, **TERMS)
        assert seen[-1].objective == pytest.approx(solution.objective)
    with pytest.raises(ZeroDivisionError):
        greenpack.solve(**HARD, time_limit=NO_END, on_solution=lambda _: 1 / 0)


def test_the_log_comes_while_the_solve_runs(capsys):
    def has_logged(_):
        return "Columns" in capsys.readouterr().err

    assert greenpack.solve(**HARD, time_limit=NO_END, log=True, on_solution=has_logged).status == "feasible"


@pytest.mark.parametrize(
    "call",
    [
        lambda: greenpack.solve(**HARD, time_limit=NO_END),
        lambda: greenpack.solve(greenpack.generate("triplets", 300), algorithm="mip-assignment", time_limit=NO_END),
        lambda: greenpack.frontier(**HARD, time_limit=NO_END),
        lambda: greenpack.worst_case("ffd", green=0.5, beta=4, time_limit=NO_END),
    ],
)
def test_ctrl_c_interrupts_and_other_threads_run_meanwhile(call):
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        call()
    assert greenpack.solve(SIZES, **TERMS).status == "optimal"


def workers():
    lists = Path(f"/proc/{os.getpid()}/task").glob("*/children")
    return [int(child) for each in lists for child in each.read_text().split()]


def test_the_death_of_cbc_is_an_error_and_the_interpreter_lives():
    sizes = greenpack.generate("triplets", 300)
    earlier = set(workers())
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(greenpack.solve, sizes, algorithm="mip-assignment", time_limit=NO_END)
        time.sleep(1)
        while not (own := set(workers()) - earlier):
            time.sleep(0.1)
        os.kill(own.pop(), signal.SIGABRT)
        with pytest.raises(greenpack.Error) as error:
            solving.result()
    assert error.value.kind == "program"


@pytest.mark.filterwarnings("ignore::greenpack.GreenpackWarning")
@pytest.mark.parametrize("algorithm", ["adaptive", "best-fit", "sum-of-squares"])
def test_the_online_packer_places_items_as_its_rule_does(algorithm):
    sizes = greenpack.generate("weibull", 300, capacity=64).sizes
    packer = greenpack.OnlinePacker(algorithm=algorithm, **TERMS)
    bins = [packer.place(size) for size in numpy.array(sizes)]
    assert bins == greenpack.solve(sizes, algorithm=algorithm, **TERMS).assignment.tolist()
    assert packer.loads == numpy.bincount(bins, weights=sizes).tolist()


def test_the_online_packer_takes_decimals_and_refuses_what_cannot_fit():
    shares = greenpack.OnlinePacker(algorithm="first-fit")
    assert [shares.place(size) for size in [0.1, 0.2, 0.7, 1e-12]] == [0, 0, 0, 1]
    quarters = greenpack.OnlinePacker(capacity=2, resolution=0.25, algorithm="first-fit")
    assert [quarters.place(size) for size in [1.3, 0.6, 0.5]] == [0, 1, 0] and quarters.loads == [2, 0.75]

    packer = greenpack.OnlinePacker(**TERMS)
    for size, option in [(65, "size"), (-1, "size"), (float("nan"), "size"), (1.5, "resolution")]:
        with pytest.raises(greenpack.Error) as error:
            packer.place(size)
        assert error.value.option == option
    assert packer.loads == []
    with pytest.raises(greenpack.Error) as error:
        greenpack.OnlinePacker(algorithm="ffd")
    assert error.value.option == "algorithm"


def test_mypy_checks_a_users_script():
    Path("user.py").write_text(
        "import numpy, greenpack\n"
        "solution = greenpack.solve(numpy.arange(5), capacity=9, on_solution=lambda it: it.objective < 3)\n"
        "runs = greenpack.run({}, algorithms={'mine': lambda problem: []})\n"
        "first: int = greenpack.OnlinePacker(capacity=9).place(numpy.int64(3))\n"
        "name: str = solution.bins\n"
    )
    found = subprocess.run([sys.executable, "-m", "mypy", "--strict", "user.py"], capture_output=True, text=True).stdout
    assert found.startswith("user.py:5: error: Incompatible types") and "Found 1 error" in found


def test_a_curve_is_fitted_and_solved_on(tmp_path):
    fit = greenpack.fit(numpy.arange(0, 101, 25), [30, 130, 180, 330, 480], plot=tmp_path / "fit.svg")
    assert (fit.cost, fit.green, fit.beta) == pytest.approx((80, 0.5, 5))
    assert (tmp_path / "fit.svg").read_text() == fit.svg
    with pytest.raises(greenpack.Error, match="point 2: the curve falls"):
        greenpack.fit([0, 0.5, 1], [50, 90, 80])

    solution = greenpack.solve([32, 16, 16], capacity=64, power_curve={0: 50, 0.5: "150 W", 1: 400}, start=[[0, 1, 2]])
    assert (solution.watts, solution.start_objective, solution.start_bins) == ([150, 150], 400, 1)


def test_where_takes_a_mapping_or_a_list(tmp_path):
    (tmp_path / "cuts.csv").write_text("wood,size\nOak,4\nash,5\nelm,6\n")
    for where, items in [({"wood": "Oak"}, 1), (["wood=ash", "wood=elm"], 2)]:
        assert greenpack.solve(tmp_path / "cuts.csv", capacity=6, where=where).bins == items
