"""Power curves, kerfs and fits, against brute force and a fine search."""

import itertools
import json
import random
import subprocess
import sys
from fractions import Fraction

import numpy
import pytest
from conftest import ROOT


def greenpack(folder, *arguments):
    command = [ROOT / "target/release/greenpack", *map(str, arguments), "--json"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def random_curve(rng, shape):
    loads = sorted({0, 100, *rng.sample(range(1, 100), rng.randint(1, 9))})
    slopes = [rng.choice([0, rng.randint(1, 9), rng.randint(1, 9)]) for _ in loads[1:]]
    if shape != "irregular":
        slopes.sort(reverse=shape == "concave")
    rises = [slope * (end - start) for slope, (start, end) in zip(slopes, itertools.pairwise(loads), strict=True)]
    return list(zip(loads, itertools.accumulate(rises, initial=rng.choice([0, 20, 150])), strict=True))


def write_curve(folder, curve):
    (folder / "curve.csv").write_text("load,watts\n" + "".join(f"{load}%,{watts}\n" for load, watts in curve))


def watts_at(curve, percent):
    (start, low), (end, high) = next(pair for pair in itertools.pairwise(curve) if percent <= pair[1][0])
    return low + (high - low) * (percent - start) / (end - start)


def least_price(sizes, capacity, kerf, price):
    """The optimum over all partitions, by the least price of each subset."""
    best = [Fraction(0)]
    for subset in range(1, 2 ** len(sizes)):
        options = []
        first = subset & -subset
        part = subset
        while part:
            members = [size for place, size in enumerate(sizes) if part >> place & 1]
            load = sum(members) + kerf * (len(members) - 1)
            if part & first and load <= capacity:
                options.append(price(Fraction(load, capacity)) + best[subset ^ part])
            part = (part - 1) & subset
        best.append(min(options))
    return best[-1]


def random_items(folder, rng):
    capacity = rng.choice([5, 17, 64, 1000])
    sizes = [rng.randint(0, rng.choice([capacity, capacity // 2])) for _ in range(rng.randint(1, 8))]
    (folder / "items.json").write_text(json.dumps(sizes))
    return sizes, capacity


@pytest.mark.parametrize("shape", ["convex", "concave", "irregular"])
def test_the_optimum_on_a_curve_is_brute_forces_and_has_a_certificate(tmp_path, shape):
    for seed in range(40):
        rng = random.Random(f"{shape} {seed}")
        curve = random_curve(rng, shape)
        write_curve(tmp_path, curve)
        sizes, capacity = random_items(tmp_path, rng)
        kerf = rng.choice([0, 0, 1, capacity // 4])
        optimum = least_price(sizes, capacity, kerf, lambda share, curve=curve: watts_at(curve, 100 * share))

        solve = ["solve", "items.json", "--capacity", capacity, "--kerf", kerf, "--power-curve", "curve.csv"]
        for flags in [[], ["--set", "subset_dp=false"], ["--certificate", "proof.json"]]:
            answer = greenpack(tmp_path, *solve, *flags)
            assert (answer["status"], Fraction(answer["exact"]["objective"])) == ("optimal", optimum), seed
        # A certificate has no items of size 0.
        if any(sizes) or kerf:
            assert greenpack(tmp_path, "verify", "proof.json")["verdict"] == "optimal", seed
            checker = [sys.executable, ROOT / "scripts/verify.py", "proof.json"]
            assert "optimal" in subprocess.run(checker, cwd=tmp_path, capture_output=True, text=True, check=True).stdout


def test_a_kerf_with_energy_gives_brute_forces_optimum(tmp_path):
    for seed in range(90):
        rng = random.Random(seed)
        sizes, capacity = random_items(tmp_path, rng)
        kerf, green, beta = rng.randint(1, capacity // 4), Fraction(rng.randint(0, 10), 10), rng.randint(0, 9)
        slope = rng.choice([0, 0, 3])
        (tmp_path / "types.csv").write_text(f"capacity,slope\n{capacity},{slope}\n")
        bins = ["--bin-types", "types.csv"] if slope else ["--capacity", capacity]
        answer = greenpack(tmp_path, "solve", "items.json", *bins, "--kerf", kerf, "--green", green, "--beta", beta)

        def price(share, slope=slope, beta=beta, green=green):
            return 1 + slope * share + beta * max(0, share - green)

        optimum = least_price(sizes, capacity, kerf, price)
        assert Fraction(answer["exact"]["objective"]) == optimum, seed
        assert Fraction(answer["exact"]["energy"]) == optimum - answer["bins"], seed


def test_no_knee_fits_better_than_that_of_fit(tmp_path):
    for seed in range(60):
        rng = random.Random(seed)
        curve = random_curve(rng, rng.choice(["convex", "concave", "irregular"]))
        write_curve(tmp_path, curve)
        loads, watts = (numpy.array(curve[1:], float) / [100, 1]).T
        errors = [numpy.std(watts - numpy.polyval(numpy.polyfit(loads, watts, 1), loads))]
        for knee in numpy.linspace(0, 1, 501):
            terms = numpy.column_stack([numpy.ones_like(loads), loads, numpy.maximum(0, loads - knee)])
            solution = numpy.linalg.lstsq(terms, watts)[0]
            errors += [numpy.std(watts - terms @ solution)] * int(solution[2] >= 0)

        fit = greenpack(tmp_path, "fit", "curve.csv")
        fitted = fit["cost"] + fit["slope"] * loads + fit["rise"] * numpy.maximum(0, loads - fit["green"])
        assert fit["rms_error"] == pytest.approx(numpy.sqrt(numpy.mean((fitted - watts) ** 2)), abs=1e-7)
        assert fit["max_error"] == pytest.approx(max(abs(fitted - watts)), abs=1e-7)
        assert fit["rise"] >= 0
        assert fit["rms_error"] <= min(errors) + 1e-6, seed
