"""Both checkers of certificates, on true ones, on mutations, and with faults planted in the Python one."""

import copy
import json
import random
import re
import subprocess
import sys
import types
from fractions import Fraction

import pytest
from conftest import ROOT

GREENPACK = ROOT / "target/release/greenpack"
CHECKER = ROOT / "scripts/verify.py"


def load(source):
    module = sys.modules["planted"] = types.ModuleType("planted")
    exec(source, module.__dict__)
    return module


@pytest.fixture(scope="module")
def verdict(tmp_path_factory):
    """The one verdict of both checkers."""
    checker, path = load(CHECKER.read_text()), tmp_path_factory.mktemp("proofs") / "proof.json"

    def of(certificate, steps=10**7):
        text = certificate if isinstance(certificate, str) else json.dumps(certificate)
        path.write_text(text)
        rust = subprocess.run([GREENPACK, "verify", path, "--json", "--steps", str(steps)], capture_output=True)
        theirs, ours = json.loads(rust.stdout), json.loads(checker.as_json(checker.verify(text.encode(), steps)))
        assert rust.returncode == (0 if ours["valid"] else 1)
        assert (theirs.pop("reason") is None) == (ours.pop("reason") is None) == ours["valid"]
        if not ours["valid"]:
            del theirs["statement"], ours["statement"]
        assert theirs == ours, text
        return ours["verdict"]

    return of


def bins(capacity, green="1", beta="0", **more):
    return {"capacity": capacity, "green": green, "beta": beta, **more}


def claim(items, bound, *proof, types=None, minimise="cost", **more):
    statement = {"items": items, "types": types or [bins(10)], "minimise": minimise, "bound": bound}
    return {**statement, "proof": list(proof), **more}


def leaf(*prices, **charges):
    return {"prices": list(prices), **charges}


def documented():
    return json.loads(re.search(r"```json\n(.*?)```", (ROOT / "docs/certificates.md").read_text(), re.DOTALL)[1])


def optimum(certificate):
    """By trying every packing."""

    def packings(sizes):
        if not sizes:
            yield []
            return
        for rest in packings(sizes[1:]):
            for kind in certificate["types"]:
                yield [*rest, (kind, sizes[0])]
            for place, (kind, load) in enumerate(rest):
                yield [*rest[:place], (kind, load + sizes[0]), *rest[place + 1 :]]

    values = []
    for packing in packings([size for size, count in certificate["items"] for _ in range(count)]):
        shares = [(kind, Fraction(load, kind["capacity"])) for kind, load in packing]
        cost = sum(Fraction(kind.get("cost", 1)) for kind, _ in shares)
        energy = sum(Fraction(kind["beta"]) * max(0, share - Fraction(kind["green"])) for kind, share in shares)
        fits = all(share <= 1 and len(packing) <= kind.get("count", 99) for kind, share in shares)
        if fits and energy <= Fraction(certificate.get("budget", energy)):
            values.append({"total": cost + energy, "cost": cost, "energy": energy}[certificate["minimise"]])
    return min(values)


def test_the_documented_example_is_optimal_and_both_print_the_same(verdict, tmp_path):
    assert verdict(documented()) == "optimal"
    assert optimum(documented()) == Fraction(39, 10)
    (tmp_path / "p.json").write_text(json.dumps(documented()))
    commands = [[GREENPACK, "verify"], [sys.executable, "-I", "-S", CHECKER]]
    rust, python = (subprocess.check_output([*command, tmp_path / "p.json"], text=True) for command in commands)
    assert rust == python
    assert rust in (ROOT / "docs/certificates.md").read_text()


def changed(path, value):
    """The documented example, with another value at this path. None removes it."""
    certificate = documented()
    *way, last = path
    parent = certificate
    for key in way:
        parent = parent[key]
    if value is None:
        del parent[last]
    else:
        parent[last] = value
    return certificate


def without_packing(certificate):
    return {key: value for key, value in certificate.items() if key != "packing"}


TEXT = json.dumps(documented())
TWO_TYPES = [bins(10, cost="2"), bins(7, cost="3")]
MUTATIONS = {
    "a bound raised by 1e-12": without_packing(changed(["bound"], "3.900000000001")),
    "a bound above its packing": changed(["bound"], "4"),
    "infeasible with a packing": changed(["bound"], "infeasible"),
    "infeasible": without_packing(changed(["bound"], "infeasible")),
    "an item lost": changed(["packing", 2], None),
    "an item repeated": changed(["packing", 2, 0], 2),
    "a bin too full": changed(["packing"], [[1, 0, [0, 1]], [1, 0, [1, 1]]]),
    "a count broken": changed(["types", 0, "count"], 2),
    "a budget broken": {**claim([[7, 1]], "0", types=[bins(10, "0.6", "3")], budget="0.2"), "packing": [[1, 0, [0]]]},
    "a budget with no use": changed(["budget"], "9"),
    "another instance": without_packing(changed(["items", 0, 0], 6)),
    "a float": changed(["proof", 1, "bin"], 6.0),
    "a float for a fraction": changed(["bound"], 3.9),
    "NaN": changed(["proof", 1, "bin"], float("nan")),
    "true": changed(["proof", 1, "tick"], True),
    "null": TEXT.replace('"minimise"', '"budget": null, "minimise"'),
    "an exponent": changed(["bound"], "39e-1"),
    "an exponent for a whole number": changed(["proof", 1, "bin"], "1e9"),
    "other digits": changed(["bound"], "٣"),
    "a denominator of 0": changed(["bound"], "39/0"),
    "a repeated field": TEXT.replace('"bound"', '"bound": "9", "bound"'),
    "a repeated field in a step": TEXT.replace('"split"', '"split": 1, "split"'),
    "an unknown field": changed(["note"], "x"),
    "an unknown field in a leaf": changed(["proof", 1, "rate"], 1),
    "an unknown step": changed(["proof", 0], {"trust": 1}),
    "a list for an object": changed(["types", 0], [10, "3/5", "3"]),
    "no proof": changed(["proof"], None),
    "index -1 in a step": changed(["proof", 2, "pair", 0], -1),
    "index -1 in the packing": changed(["packing", 2, 2, 0], -1),
    "a short list": changed(["proof", 1, "prices"], [7]),
    "a step too few": changed(["proof", 4], None),
    "a step too many": changed(["proof"], [*documented()["proof"], leaf(1, 1, bin=1)]),
    "a negative charge on a bin": claim([[5, 2]], "2", leaf(-1, bin=-3)),
    "a negative charge on a tick": changed(["proof", 1, "tick"], -1),
    "a negative price of a limit": claim([[5, 2]], "3", leaf(0, limits=[0, -1]), types=TWO_TYPES),
    "a negative price of a cut": changed(["proof", 1, "cuts"], [[-1, 2, [0]]]),
    "a divisor of 0": changed(["proof", 1, "cuts"], [[0, 0, [0]]]),
    "merging items that are gone": changed(["proof", 2, "pair"], [0, 0]),
    "a number beyond 128 bits": changed(["proof", 1, "prices", 0], 2**128 + 7),
    "a mix with energy": claim([[5, 2]], "3", {"mix": -1}, types=[bins(10, "0.5", "1"), bins(7)], minimise="total"),
    "a fix among several types": claim([[5, 2]], "3", {"fix": [0, 0]}, leaf(0, bin=1), types=TWO_TYPES),
    "a fix of a bin that is not full": claim([[4, 2], [1, 1]], "2", {"fix": [0, 0]}, leaf(0, 1, bin=1)),
    "deep nesting": "[" * 100_000,
    "no text": "",
    "text after the end": TEXT + "x",
}


@pytest.mark.parametrize("name", MUTATIONS)
def test_a_mutation_is_refused(verdict, name):
    assert verdict(MUTATIONS[name]) == "refused"


def test_sums_that_would_overflow_128_bits_are_undecided(verdict):
    assert verdict(claim([[5, 400]], "300", leaf(10**36, bin=10**36))) == "undecided"


def test_a_proof_that_leaves_ever_more_cases_open_is_undecided(verdict):
    items = [[size, 1] for size in range(1, 20_001)]
    assert verdict(claim(items, "1", *[{"count": ["alone", 1]}] * 500, types=[bins(10**9)]), 10**9) == "undecided"


def test_both_count_the_same_steps(verdict):
    verdicts = [verdict(documented(), steps) for steps in range(0, 1200, 7)]
    assert verdicts == sorted(verdicts, reverse=True) and set(verdicts) == {"undecided", "optimal"}


def test_no_check_is_an_assertion(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(MUTATIONS["a bound raised by 1e-12"]))
    assert subprocess.run([sys.executable, "-O", CHECKER, tmp_path / "p.json"], capture_output=True).returncode == 1
    assert not any(re.search(r"^\s*assert ", path.read_text(), re.M) for path in CHECKER.parent.glob("verify*.py"))


def three_full_bins(capacity, large, *small):
    """Fixing the first three small items leaves three large ones for two bins."""
    items = [[large, 3], *([size, 1] for size in small)]
    return claim(items, "4", {"fix": [1, 2, 3]}, leaf(1, 0, 0, 0, 0, 0, bin=1), types=[bins(capacity)])


HALVES = [[5, 2]]
NO_COMPANION = {"count": [{"companions": [1, 2]}, 0]}
NONE_ALONE = [{"count": ["alone", 0]}, leaf(1, limits=[1])]
# Each fault replaces a text of the checker by another, and so lets its false certificate through.
FAULTS = {
    "floor for ceiling in a corner": (
        "ceil(limit / unit)",
        "floor(limit / unit)",
        claim(HALVES, "3/2", leaf(1, bin=2)),
    ),
    "a tick that ignores G": (
        "common_unit([per_unit_over, offset])",
        "common_unit([per_unit_over])",
        claim(
            [[1, 1], [4, 1]], "1", leaf(1, 4, bin=4, tick=1), types=[bins(10, "0.45", "10", count=1)], minimise="energy"
        ),
    ),
    "a gap between the sides of a count": (
        "-1, most + 1",
        "-1, most + 2",
        claim([[6, 1]], "2", *NONE_ALONE, leaf(0, bin=1, limits=[1])),
    ),
    "spare energy from the least corner": (
        "self.spare = max(",
        "self.spare = min(",
        claim([[4, 3]], "2.1", leaf(1, bin=1), types=[bins(12, "1/2", "1")], minimise="total"),
    ),
    "no two items above G in a bin": (
        "self.spare >= self.rule.offset",
        "False",
        claim([[4, 2]], "2", leaf(1, bin=1), types=[bins(10, "0.3", "1")], budget="0.5"),
    ),
    "unpriced items always dropped": (
        "min(most, 2 - partial.items)",
        "0",
        claim([[6, 1]], "2", *NONE_ALONE, leaf(0, limits=[1])),
    ),
    "sizes rounded up in the table": (
        "copies * it.size // width",
        "-(-copies * it.size // width)",
        claim([[400000, 1], [300001, 1], [299999, 1]], "2", leaf(1, 1, 1, bin=2), types=[bins(10**6)]),
    ),
    "half-bin items skipped": (
        "partial.room // it.size",
        "(partial.room - 1) // it.size",
        claim(HALVES, "2", leaf(1, bin=1)),
    ),
    "second copies skipped": ("range(1, most + 1)", "range(1, min(most, 1) + 1)", claim(HALVES, "2", leaf(1, bin=1))),
    "an item that just fits skipped": (
        "-partial.room)",
        "1 - partial.room)",
        claim([[6, 1], [4, 1]], "2", leaf(1, 1, bin=1)),
    ),
    "a merged item counted as alone": (
        "len(self.classes[partial.content[0][0]].parts) == 1",
        "True",
        claim(
            HALVES,
            "2",
            NONE_ALONE[0],
            {"pair": [0, 0]},
            leaf(0, 1, limits=[1]),
            leaf(1, bin=1),
            leaf(1, bin=2, limits=[1]),
        ),
    ),
    "a cut rounded up": (
        "after // cut.divisor",
        "-(-after // cut.divisor)",
        claim([[6, 1]], "2", leaf(1, cuts=[[1, 2, [0]]])),
    ),
    "bins with a large item skipped": (
        "[False, True] if",
        "[False] if",
        claim([[6, 1], [4, 1]], "2", NO_COMPANION, leaf(1, 1, bin=1, limits=[1]), leaf(1, 1, bin=1)),
    ),
    "a tie closes a corner": (
        "of_items > most_charges",
        "of_items >= most_charges",
        claim(HALVES, "2", leaf(1, bin=2)),
    ),
    "a fix with no subset sum": (
        "room - largest_sum(others, room, steps) > waste",
        "True",
        three_full_bins(100, 51, 49, 26, 25, 24, 23),
    ),
    "a fix with no waste": ("steps) > waste", "steps) > 0", three_full_bins(200, 101, 98, 52, 50, 49, 47)),
    "a fix under a limit": (
        "not case.limits and ",
        "",
        claim(HALVES, "2", {"count": [[0], 0]}, leaf(1, limits=[2]), {"fix": [0, 0]}, leaf(0, limits=[1])),
    ),
    "a mix at exactly the volume": (
        "< case.volume()",
        "<= case.volume()",
        claim(HALVES, "3", {"mix": 1}, leaf(1, bin=1), types=TWO_TYPES),
    ),
    "a residue for any number of bins": (
        "most == fewest",
        "True",
        claim(HALVES, "4", {"residue": 2}, leaf(3, bin=2), types=[bins(10, cost="3"), bins(7, cost="5")]),
    ),
}


def accepts_with_fault(old, new, certificate):
    source = CHECKER.read_text()
    assert source.count(old) == 1
    return load(source.replace(old, new)).verify(json.dumps(certificate).encode()).is_valid()


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_accepts_a_false_bound_that_both_checkers_refuse(verdict, name):
    old, new, certificate = FAULTS[name]
    assert Fraction(certificate["bound"]) > optimum(certificate)
    assert accepts_with_fault(old, new, certificate)
    assert verdict(certificate) == "refused"


def test_a_fix_with_rivals_is_refused_even_for_a_true_bound(verdict):
    certificate = claim([[6, 2], [4, 1]], "2", {"pair": [0, 0]}, leaf(0, 0, 1), {"fix": [0, 1]}, leaf(1, 0, bin=1))
    assert accepts_with_fault("it.rivals or it.banned", "it.banned", certificate)
    assert verdict(certificate) == "refused"


def numbers_in(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(inner, (*path, key))
    elif isinstance(value, int):
        yield path


@pytest.mark.parametrize("seed", range(24))
def test_both_agree_on_the_solvers_certificates_and_on_edits_of_them(verdict, tmp_path, seed):
    chance = random.Random(seed)
    (tmp_path / "k.txt").write_text("".join(f"{chance.randint(8, 70)}\n" for _ in range(24)))
    (tmp_path / "t.csv").write_text("capacity,count,cost,slope\n70,9,73,0\n100,24,93,0\n130,2,123,0\n")
    equal = "--capacity 100 --green 0.65 --beta 4"
    unequal = ["--bin-types t.csv --green 1 --beta 0", "--bin-types t.csv --green 0.8 --beta 300"]
    terms = [equal, equal, f"{equal} --budget 3", f"{equal} --bins 11", *unequal][seed % 6]
    command = [GREENPACK, "solve", "k.txt", *terms.split(), "--time-limit", "600", "--certificate", "p.json"]
    solved = subprocess.run(command, cwd=tmp_path, capture_output=True)
    certificate = json.loads((tmp_path / "p.json").read_text())
    assert verdict(certificate) == ["optimal", "infeasible"][solved.returncode]
    assert_agree_on_edits(verdict, certificate, chance)


def test_both_agree_on_branches_on_companions(verdict, tmp_path):
    items = subprocess.check_output([GREENPACK, "generate", "bimodal", "-n", "400", "--capacity=100", "--seed=510"])
    terms = ["--beta", "1.67", "--green", "0.65", "--time-limit", "600", "--certificate", "-"]
    text = subprocess.run([GREENPACK, "solve", "-", *terms], input=items, capture_output=True).stdout.decode()
    assert "companions" in text and verdict(text) == "optimal"
    assert_agree_on_edits(verdict, json.loads(text), random.Random(1))


def assert_agree_on_edits(verdict, certificate, chance):
    for _ in range(25):
        edited = copy.deepcopy(without_packing(certificate))
        *way, last = chance.choice(list(numbers_in(edited)))
        parent = edited
        for key in way:
            parent = parent[key]
        parent[last] = chance.choice([0, parent[last] + 1, parent[last] - 1, 2 * parent[last], 10**18, 10**36])
        verdict(edited, 10**6)
