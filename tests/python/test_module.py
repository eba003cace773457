"""The installed package. `.ci/run` copies these tests out of the checkout."""

import datetime
import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy
import pandas
import polars
import pytest
from test_docs import BLOCK, ROOT

import greenpack

TERMS = {"capacity": 1, "green": 1, "beta": 0}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_page_goes_from_a_heuristic_to_a_ranking_and_a_figure(capsys):
    _, heuristic, config, session = (block[-1] for block in BLOCK.findall((ROOT / "docs/python.md").read_text()))
    Path("noisy.py").write_text(heuristic)
    Path("noisy.toml").write_text(config)
    names = {}
    exec(session, names)

    mine = names["runs"].filter(algorithm="noisy-fit")
    assert len(mine) == 30 and mine["gap"].min() >= 0 and mine["metric_attempts"].is_between(1, 20).all()
    assert re.search(r"gap \(%\).*\n +auto +0\.00.*\n +noisy-fit noise=", capsys.readouterr().err)
    assert all(Path(f"out/noisy/plots/{name}.pdf").exists() for name in ["progress", "gap-vs-param-noise"])
    again = [sys.executable, "-m", "greenpack", "repeat", "out/noisy", names["worst"], "--plot", "worst.svg"]
    subprocess.run(again, check=True, env={"PATH": str(Path(sys.executable).parent)})
    assert "noisy-fit" in Path("worst.svg").read_text()


@pytest.mark.parametrize(
    "items",
    [
        [0.1, 0.2, 0.7],
        (Fraction(1, 3) for _ in range(3)),
        {"a": 0.1, "b, c": 0.2, "7": "0.7"},
        numpy.array([0.1, 0.2, 0.7]),
        numpy.array([0.1, 0.3, 0.6], dtype="float32"),
        pandas.Series([0.1, 0.3, 0.6], index=[7, 8, 9], dtype="float32"),
        polars.Series([0.1, 0.3, 0.6], dtype=polars.Float32),
    ],
)
def test_sizes_are_taken_as_they_were_typed(items):
    solution = greenpack.solve(items, **TERMS)
    assert solution.status == "optimal" and [sorted(items) for items in solution.packing] == [[0, 1, 2]]


def test_flags_are_keywords_and_fields_are_attributes():
    Path("-jobs.csv").write_text("host,cpu\na,5\nb,3\nc,4\n")
    solution = greenpack.solve("-jobs.csv", column="cpu", capacity=10, green=0.6, beta=2, algorithm="aptas", budget=0)
    assert (solution.bins, solution.exact["energy"], solution.guarantee) == (3, "0", "certified")
    assert greenpack.solve([9], capacity=10, green=0.5, beta=1, budget=0).status == "infeasible"
    points = greenpack.frontier([5, 3, 4], capacity=10, green=0.6, beta=2).points
    assert [(point.bins, point.energy) for point in points] == [(2, 0.2), (3, 0)]
    assert greenpack.generate("uniform", 6, seed=7).sizes == [158, 168, 705, 727, 602, 360]
    assert greenpack.solve(greenpack.generate("triplets", 30), green=1, beta=0).bins == 10


@pytest.mark.parametrize(
    ("items", "keywords", "message"),
    [
        ([0.5, 1.5], {}, "^item 1: .*`1.5`, above the capacity 1$"),
        (pandas.Series([None, 0.5]), {}, "^item 0: "),
        (pandas.DataFrame({0: [0.5]}), {}, "one dimension"),
        ([0.5], {"green": 2}, "^green must be between 0 and 1"),
        ([0.5], {"time_limt": 2}, "--time-limit"),
        ([0.5], {"output": "/dev/null/plan.csv"}, "plan.csv"),
    ],
)
def test_bad_input_raises_greenpacks_message(items, keywords, message):
    with pytest.raises(greenpack.Error, match=message):
        greenpack.solve(items, **TERMS | keywords)


def test_a_note_is_a_warning():
    with pytest.warns(UserWarning, match="--epsilon has no effect"):
        greenpack.solve([0.5], epsilon=0.5, **TERMS)


def run_solver(body):
    source = f"import greenpack, numpy, time\n@greenpack.solver\ndef pack(problem):\n    {body}\npack.main()\n"
    Path("mine.py").write_text(source)
    Path("items.txt").write_text("0.75 0.75")
    command = json.dumps(["python3", "mine.py"])
    Path("experiment.toml").write_text(
        "problem = { beta = 0, green = 1 }\ninstances = { files = 'items.txt' }\n"
        f"algorithms = {{ name = 'mine', command = {command} }}"
    )
    return greenpack.run(quiet=True).row(0, named=True)


def test_a_solver_may_print_return_arrays_and_claim_a_proof():
    row = run_solver("print([[0, 1]]); return greenpack.Answer(numpy.array([[0], [1]]), optimal=True)")
    assert (row["status"], row["bins"]) == ("optimal", 2)


def test_a_solvers_time_runs_to_its_end_and_not_to_its_last_packing():
    assert run_solver("yield [[0], [1]]; time.sleep(0.2)")["seconds"] >= 0.2


def test_a_solver_that_fails_raises_its_last_words():
    with pytest.raises(greenpack.Error, match="ZeroDivisionError"):
        run_solver("return 1 / 0")


def test_bin_types_are_rows_or_a_file(tmp_path):
    rows = [{"capacity": 4, "cost": 3}, {"capacity": 12, "cost": 10, "count": 1, "slope": 2, "beta": 4}]
    (tmp_path / "types.csv").write_text("capacity,cost,count,slope,beta\n4,3,,,\n12,10,1,2,4\n")
    for bin_types in (rows, tmp_path / "types.csv"):
        solution = greenpack.solve([7, 5, 4], bin_types=bin_types, green=0.5, beta=0)
        assert (solution.objective, sorted(solution.bin_types)) == (17, [0, 1])


def test_a_solver_gets_the_bin_types_and_names_its_own(tmp_path):
    (tmp_path / "types.csv").write_text("capacity,cost,green,beta\n4,3,1,0\n12,10,1,0\n")
    (tmp_path / "items.txt").write_text("7\n4\n")
    (tmp_path / "alone.py").write_text(
        "import greenpack\n"
        "@greenpack.solver\n"
        "def alone(problem):\n"
        "    types = [[it.capacity >= size for it in problem.bin_types].index(True) for size in problem.sizes]\n"
        "    return greenpack.Answer([[item] for item in range(len(types))], bin_types=types)\n"
        "alone.main()\n"
    )
    (tmp_path / "e.toml").write_text(
        "[problem]\nbin_types = 'types.csv'\n[[instances]]\nfiles = 'items.txt'\n"
        "[[algorithms]]\nname = 'alone'\ncommand = ['python3', 'alone.py']\n"
    )
    runs = greenpack.run(tmp_path / "e.toml", out=tmp_path / "out", quiet=True)
    assert runs.select("objective", "reference").row(0) == (13, 10)


def test_a_solution_has_its_metrics_and_its_steps_on_request():
    terms = {"capacity": 10, "green": 0.5, "beta": 4, "algorithm": "aptas"}
    assert greenpack.solve([6, 3, 4], **terms).metrics["groups"] == 3
    assert greenpack.solve([6, 3, 4], explain=True, **terms).steps[-1]["section"] == "certificate"


def test_auto_takes_switches_and_shows_its_log(capsys):
    sizes = [44, 41, 38, 33, 29, 27, 21, 17]
    switches = {"subset_dp": False, "local_search": False}
    solution = greenpack.solve(sizes, capacity=100, green=0.6, beta=4, set=switches, log=True)
    assert solution.status == "optimal"
    assert solution.metrics["columns"] > 0
    assert capsys.readouterr().err.count("Columns") == 1


PRIORITIES = """
import sys
import numpy
import greenpack

def best_fit(item, bins):
    print("a log, which must not reach the protocol")
    return -(bins - item)

def by_place(item, bins):
    # It depends on every empty bin, and opens them out of order.
    return (numpy.arange(len(bins)) * item) % 17 - bins // 40

def to_green(item, bins, problem, margin):
    level = problem.green * problem.capacity + margin
    load = problem.capacity - bins
    return numpy.where(load + item <= level, load, numpy.where(load == 0, 0, -1))

if __name__ == "__main__":
    greenpack.priority(globals()[sys.argv[1]]).main()
"""


def test_a_priority_function_runs_as_in_its_convention():
    def section(name, more=""):
        return f"[[algorithms]]\nname = '{name}'\ncommand = ['python3', 'p.py', '{name}']\nonline = true\n{more}\n"

    sizes = greenpack.generate("weibull", 300, seed=3, capacity=100).sizes
    Path("k.txt").write_text("\n".join(map(str, sizes)))
    Path("p.py").write_text(PRIORITIES)
    config = (
        "reference_time_limit = 0\n[problem]\nbeta = 4\ngreen = 0.6\n[[instances]]\nfiles = 'k.txt'\ncapacity = 100\n"
    )
    config += section("best_fit") + section("by_place") + section("to_green", "params = { margin = 5 }")
    Path("c.toml").write_text(config + "[[algorithms]]\nname = 'best-fit'\nthreshold = [1, 0.65]")
    best_fit, by_place, to_green, classic, at_threshold = greenpack.run("c.toml").rows(named=True)
    assert (best_fit["objective"], to_green["objective"]) == (classic["objective"], at_threshold["objective"])
    assert best_fit["online"] and best_fit["metric_knows_n"] == 1 and best_fit["metric_protocol_seconds"] > 0

    functions, bins = {"__name__": "p"}, numpy.full(len(sizes), 100)
    exec(PRIORITIES, functions)
    for item in sizes:
        (fitting,) = numpy.nonzero(bins >= item)
        bins[fitting[numpy.argmax(functions["by_place"](item, bins[fitting]))]] -= item
    assert (by_place["bins"], by_place["energy"]) == ((bins < 100).sum(), numpy.maximum(0, 40 - bins).sum() / 25)


def test_numbers_are_read_as_their_owners_mean_them():
    assert greenpack.solve([5 / 6, 1 / 6] * 5).bins == 5
    assert greenpack.solve([1 / 6] * 4, capacity=2 / 3).bins == 1
    assert greenpack.solve([0.5, 0.5000000000000001]).bins == 2
    narrow = numpy.array([0.1, 0.2, 0.3], dtype="float32")
    for items in [narrow, narrow.tolist(), pandas.Series(narrow).to_dict()]:
        assert greenpack.solve(items, capacity=numpy.float32(0.6)).bins == 1
    assert greenpack.solve(numpy.full(3, 1 / 3, dtype="float32")).bins == 1
    times = pandas.to_timedelta(["20h", "1 day 4h", "1ns"])
    for items in [times, times.to_numpy(), list(times)]:
        assert greenpack.solve(items, capacity=datetime.timedelta(days=2)).bins == 2
    assert greenpack.solve(times[:2], capacity="48h").bins == 1
    assert greenpack.solve({"a": 3, "b": 4, "sum": 7}, capacity=7).bins == 2


def test_a_dict_is_a_config_whose_paths_start_here_and_load_solves_nothing():
    Path("jobs.csv").write_text("size\n5\n3\n4\n")
    config = {
        "problem": {"green": 2 / 3, "beta": numpy.array([1, 2]), "budget": None},
        "instances": [{"files": Path("jobs.csv"), "capacity": 9}],
        "algorithms": [{"name": "ffd"}],
    }
    runs = greenpack.run(config, out="a", quiet=True)
    assert runs["objective"].to_list() == pytest.approx([2 + 1 / 3, 2 + 2 / 3])
    assert sorted(path.name for path in Path().iterdir()) == ["a", "jobs.csv"]
    Path("a/runs.parquet").unlink()
    assert greenpack.load("a").equals(runs)
    with pytest.raises(greenpack.Error, match="^`nmae = .*did you mean `name`"):
        greenpack.run(config | {"algorithms": [{"name": "ffd", "nmae": "x"}]}, quiet=True)
    with pytest.raises(greenpack.Error):
        greenpack.load("nowhere")


def test_a_solvers_traceback_is_shown_whole():
    Path("bad.py").write_text("def inner():\n    1 / 0\ntry:\n    inner()\nfinally:\n    {}['key']\n")
    solver = {"name": "bad", "command": ["python3", "bad.py"]}
    with pytest.raises(greenpack.Error) as error:
        greenpack.run({"instances": [{"generator": "uniform", "n": 5}], "algorithms": [solver]}, out="a", quiet=True)
    Path("bad.toml").write_text('[[algorithms]]\nname = "bad"\ncommand = ["python3", "bad.py"]\n')
    worst = greenpack.worst_case("bad", config="bad.toml", green=0.5, beta=4, time_limit=5)
    for text in [str(error.value), Path("a/report.html").read_text(), worst.traceback]:
        assert "in inner\n    1 / 0\n" in text and "ZeroDivisionError" in text and "KeyError" in text


def test_check_and_worst_case_give_results_that_draw_themselves():
    terms = {"capacity": 10, "green": 0.6, "beta": 2}
    assert "above the capacity" in greenpack.check([[0, 1, 2]], [5, 3, 4], **terms).message
    best = greenpack.solve([5, 3, 4], **terms)
    checked = greenpack.check(best, [5, 3, 4], **terms)
    assert checked.objective == 2.2
    for result in [best, checked, greenpack.frontier([5, 3, 4], **terms)]:
        assert result._repr_svg_().startswith("<svg")
    assert greenpack.solve([9], budget=0, **terms)._repr_svg_() is None

    worst = greenpack.worst_case("ffd", green=0.5, beta=4, time_limit=1)
    by_ffd, optimum = (greenpack.solve(worst.instance, green=0.5, beta=4, algorithm=it) for it in ["ffd", "auto"])
    assert 1 < worst.ratio == pytest.approx(by_ffd.objective / optimum.objective)
