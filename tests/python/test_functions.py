"""Functions as the solvers of experiments and of searches for worst cases."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy
import pytest

import greenpack

pytestmark = pytest.mark.usefixtures("empty_folder")


def config(**keys):
    return {
        "seeds": [1, 2, 3],
        "problem": {"green": 0.5, "beta": 4},
        "instances": [{"generator": "uniform", "n": 8}],
        "algorithms": [{"name": "mine", **keys}],
    }


def run(function, **keys):
    return greenpack.run(config(**keys), algorithms={"mine": function}, out="a", jobs=1, quiet=True)


def alone(problem):
    return [[item] for item in range(len(problem.sizes))]


def best_fit(item, bins):
    return item - bins


def test_a_closure_runs_with_its_values_and_the_configs_parameters():
    def with_offset(offset):
        def solver(problem, factor):
            problem.metrics["value"] = offset * factor
            os.system("echo a log, which must not reach the protocol")
            return alone(problem)

        return solver

    for offset in [10, 100]:
        runs = run(with_offset(offset), params={"factor": [2, 3]})
        assert sorted(set(runs["metric_value"])) == [2 * offset, 3 * offset] and set(runs["bins"]) == {8}


@pytest.mark.parametrize("rule", [best_fit, greenpack.priority(best_fit), lambda item, bins: -bins])
def test_a_priority_function_is_online_whether_decorated_or_not(rule):
    both = config() | {"algorithms": [{"name": "mine"}, {"name": "best-fit", "threshold": 1}]}
    runs = greenpack.run(both, algorithms={"mine": rule}, quiet=True)
    mine, built_in = (runs.filter(algorithm=name).sort("instance") for name in ["mine", "best-fit"])
    assert mine["online"].all() and mine["objective"].equals(built_in["objective"])


def test_one_runs_state_never_reaches_the_next():
    calls = []

    @greenpack.solver
    def counting(problem):
        calls.append(1)
        os.environ["CALLS"] = os.environ.get("CALLS", "") + "."
        problem.metrics.update(calls=len(calls), dots=len(os.environ["CALLS"]), worker=os.getppid())
        return alone(problem)

    runs = run(counting)
    assert runs["metric_calls"].to_list() == runs["metric_dots"].to_list() == [1, 1, 1]
    assert runs["metric_worker"].n_unique() == 1 and calls == []


def test_the_global_generators_get_the_runs_seed():
    from random import random

    def drawing(problem):
        problem.metrics.update(own=random(), numpys=numpy.random.rand(), seed=problem.seed)
        return alone(problem)

    for row in run(drawing, repeats=2).rows(named=True):
        seed = int(row["metric_seed"])
        assert row["metric_own"] == type(random.__self__)(seed).random()
        assert row["metric_numpys"] == numpy.random.RandomState(seed).rand()


@pytest.mark.filterwarnings("ignore::greenpack.GreenpackWarning")
def test_a_function_is_held_to_its_limits():
    def deaf(problem):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        while True:
            pass

    def late(problem):
        yield alone(problem)
        time.sleep(600)

    def greedy(problem):
        return alone(problem) if numpy.ones(50_000_000).sum() else None

    assert set(run(deaf, time_limit=0.1, grace=0)["status"]) == {"timeout"}
    assert set(run(late, time_limit=0.3, grace=0)["bins"]) == {8}
    assert set(run(greedy, memory_limit="200MB")["status"]) == {"out_of_memory"}


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda problem: 1 / 0, "(?s)lambda problem: 1 / 0.*ZeroDivisionError"),
        (lambda problem: ctypes.string_at(0), "SIGSEGV"),
        (lambda problem: os._exit(3), "3"),
        (lambda problem: sys.exit("no more"), "no more"),
        (lambda problem: [[0]], "item"),
        (lambda item, bins: numpy.where(bins > 999, 1, numpy.nan), "NaN"),
        (lambda item, bins: ["best"] * len(bins), "numbers"),
        (lambda item, bins: None, "numbers"),
    ],
)
@pytest.mark.filterwarnings("ignore::greenpack.GreenpackWarning")
def test_a_function_that_fails_is_an_alarm(function, words):
    with pytest.raises(greenpack.Error, match=words) as error:
        run(function)
    assert error.value.kind == "alarm"


@pytest.mark.filterwarnings("ignore::greenpack.GreenpackWarning")
def test_ctrl_c_ends_the_runs_and_frees_the_folder():
    def interrupting(problem, caller):
        Path("solver.pid").write_text(str(os.getpid()))
        os.kill(caller, signal.SIGINT)
        time.sleep(600)

    with pytest.raises(KeyboardInterrupt):
        run(interrupting, time_limit=600, params={"caller": os.getpid()})
    status = Path("/proc", Path("solver.pid").read_text(), "status")
    assert len(run(alone)) == 3
    assert not status.exists() or "zombie" in status.read_text()


NOTEBOOK = """
import dataclasses, functools, greenpack, helpers

WORDS = {"a", "b", "c", "d"}

@dataclasses.dataclass
class Weight:
    value: int = 1

@functools.cache
def factorial(n):
    return n * factorial(n - 1) if n else 1

def unused():
    return 1

def mine(problem):
    import late
    problem.metrics["value"] = len(WORDS) * Weight().value * factorial(3) * helpers.factor() * late.FACTOR
    with open("calls", "a") as calls:
        calls.write(".")
    return [[item] for item in range(len(problem.sizes))]

config = {"instances": [{"generator": "uniform", "n": 4}], "algorithms": [{"name": "mine"}]}
print(greenpack.run(config, algorithms={"mine": mine}, quiet=True)["metric_value"][0])
"""


def test_a_changed_function_is_run_again_and_an_unchanged_one_is_not():
    def value_and_calls(text):
        Path("calls").write_text("")
        printed = subprocess.run([sys.executable, "-Bc", text], stdout=subprocess.PIPE, check=True).stdout
        return float(printed), len(Path("calls").read_text())

    Path("helpers.py").write_text("BASE = 1\ndef factor():\n    return BASE\n")
    Path("late.py").write_text("from later import FACTOR")
    Path("later.py").write_text("FACTOR = 1")
    assert value_and_calls(NOTEBOOK) == (24, 1)
    assert value_and_calls("# A comment.\n\n" + NOTEBOOK.replace("return 1\n", "return 2\n")) == (24, 0)
    for old, new, value in [
        ('"d"}', '"d", "e"}', 30),
        ("int = 1", "int = 2", 48),
        ("else 1", "else 3", 72),
        ("config = ", "helpers.BASE = 4\nconfig = ", 96),
    ]:
        assert value_and_calls(NOTEBOOK.replace(old, new)) == (value, 1)
    Path("later.py").write_text("FACTOR = 5")
    assert value_and_calls(NOTEBOOK) == (120, 1)

    # A module that cannot be pickled is imported by the worker, and its file counts.
    for base in [2, 3]:
        Path("helpers.py").write_text(f"import threading\nLOCK = threading.Lock()\nfactor = lambda: {base}\n")
        assert [value_and_calls(NOTEBOOK) for _ in range(2)] == [(120 * base, 1), (120 * base, 0)]


def test_the_command_repeats_a_functions_run_and_exports_its_source():
    key = run(alone)["run"][0]
    again = subprocess.run([sys.executable, "-m", "greenpack", "repeat", "a", key], capture_output=True, text=True)
    assert again.returncode == 0 and "mine" in again.stdout
    subprocess.run([sys.executable, "-m", "greenpack", "export", "a", "--out", "e"], check=True)
    assert "def alone(problem):" in Path("e/solvers/mine/source.py").read_text()


def test_what_cannot_be_run_is_refused_before_anything_is_written():
    lock = threading.Lock()
    for algorithms in [{"mine": 3}, {"ffd": alone}, [alone], {"mine": lambda problem: lock}]:
        with pytest.raises(greenpack.Error) as error:
            greenpack.run(config(), algorithms=algorithms)
        assert error.value.option == "algorithms"
    with pytest.raises(greenpack.Error, match="mine"):
        greenpack.run(config(), algorithms={"mien": alone})
    assert not list(Path().iterdir())


def test_progress_is_a_bar_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    greenpack.run(config(), algorithms={"mine": alone})
    shown = capsys.readouterr().err
    assert "] 0/6 runs done" in shown and "=] 6/6 runs done" in shown


def test_a_priority_function_gets_the_files_own_numbers():
    def with_constants(item, bins, problem):
        assert problem.capacity == 15
        return numpy.where(bins - item < 1, 2, numpy.where(bins - item < 3, 0, 1))

    rng = numpy.random.default_rng(1)
    sizes = rng.integers(8, 40, 200) / 4
    Path("items.txt").write_text("\n".join(map(str, sizes)))
    experiment = {
        "reference_time_limit": 0,
        "problem": {"green": 0.8, "beta": 1},
        "instances": [{"files": "items.txt", "capacity": 15}],
        "algorithms": [{"name": "mine"}, {"name": "scalar"}, {"name": "first-fit"}],
    }
    rules = {"mine": with_constants, "scalar": lambda item, bins: 0.0}
    mine, scalar, first_fit = greenpack.run(experiment, algorithms=rules, quiet=True).rows(named=True)

    rooms = numpy.full(len(sizes), 15.0)
    problem = greenpack.Problem([], 15, 0, 1)
    for item in sizes:
        (fitting,) = numpy.nonzero(rooms >= item)
        rooms[fitting[numpy.argmax(with_constants(item, rooms[fitting], problem))]] -= item
    assert mine["bins"] == (rooms < 15).sum()
    assert mine["energy"] == pytest.approx(numpy.maximum(0, 3 - rooms).sum() / 15)
    assert mine["energy"] != first_fit["energy"] == scalar["energy"]


def test_the_worst_case_of_a_function_is_true_of_it():
    def in_groups(problem, most):
        bins = [[]]
        for item, size in enumerate(problem.sizes):
            if len(bins[-1]) == most or size + sum(problem.sizes[it] for it in bins[-1]) > problem.capacity:
                bins.append([])
            bins[-1].append(item)
        return bins

    terms = {"green": 1, "beta": 0}
    worst = greenpack.worst_case(in_groups, params={"most": 2}, n=6, time_limit=3, **terms)
    own = in_groups(greenpack.Problem(worst.sizes, worst.capacity, 0, 1), 2)
    assert worst.algorithm == "in_groups most=2" and worst.packing == own
    assert 1 < worst.ratio == len(own) / greenpack.solve(worst.instance, **terms).bins

    assert greenpack.worst_case(best_fit, time_limit=2, green=0.5, beta=4).ratio > 1
    broken = greenpack.worst_case(lambda problem: 1 / 0, time_limit=2, **terms)
    assert broken.alarm and "ZeroDivisionError" in broken.traceback
