"""Every p-value, median and deviation of a report, worked out again from the exported rows."""

import numpy
import pandas
import pytest
from scipy import stats
from test_export import checked, exported

CONFIG = """
seeds = { from = 1, to = SEEDS }
[problem]
beta = [1.5, 4]
green = 0.6
[[instances]]
generator = ["uniform", "weibull"]
n = 14
capacity = 30
[[algorithms]]
name = "ffd"
[[algorithms]]
name = "lpt"
[[algorithms]]
name = "best-fit"
order = "shuffled"
repeats = 2
label = "shuffled"
[[tables]]
name = "main"
rows = ["beta", "variant"]
measure = ["gap", "median_gap", "sd_gap", "min_bins", "max_energy", "bins", "sd_seconds", "at_optimum"]
baseline = "lpt"
"""


@pytest.fixture(scope="module", params=[9, 70], ids=["exact", "normal"])
def export(request, tmp_path_factory):
    return exported(tmp_path_factory.mktemp("statistics"), CONFIG.replace("SEEDS", str(request.param)))


def rows_of(export):
    rows = pandas.read_csv(export / "runs.csv")
    return rows.assign(at_optimum=(rows["ratio"] == 1).astype(float))


def scipys_p(rows, ours, theirs, column):
    by_problem = rows.groupby(["seed", "instance", "beta", "label"])[column].mean().unstack()
    differences = (by_problem[ours] - by_problem[theirs]).groupby("seed").mean().round(9)
    nonzero = differences[differences != 0].to_numpy()
    if len(nonzero) < 2:
        return 1
    if len(nonzero) > 50:
        return stats.wilcoxon(nonzero, method="asymptotic").pvalue
    if len(nonzero) <= 13:
        return stats.wilcoxon(nonzero, method=stats.PermutationMethod(n_resamples=numpy.inf)).pvalue
    # SciPy's exact method allows no ties, so the distribution comes from multiplying out (1 + x^rank) / 2.
    ranks = (2 * stats.rankdata(abs(nonzero))).astype(int)
    chances = numpy.ones(1)
    for rank in ranks:
        chances = numpy.convolve(chances, [0.5, *[0] * (rank - 1), 0.5])
    return min(1, 2 * chances[: min(ranks[nonzero > 0].sum(), ranks[nonzero < 0].sum()) + 1].sum())


def holm(p_values):
    rising = p_values.sort_values()
    return (rising * numpy.arange(len(rising), 0, -1)).cummax().clip(upper=1).reindex(p_values.index)


def test_prefixed_statistics_are_pandas_own(export):
    cells = rows_of(export).groupby(["beta", "label"])
    table = pandas.read_csv(export / "tables/main.csv").set_index(["beta", "algorithm"]).sort_index()
    for measure in ["median_gap", "sd_gap", "min_bins", "max_energy", "sd_seconds"]:
        statistic, column = measure.replace("sd", "std").split("_")
        assert table[measure].tolist() == pytest.approx(cells[column].agg(statistic).tolist())
    assert checked(export).returncode == 0, checked(export).stdout


def test_a_baselines_p_values_are_scipys(export):
    rows = rows_of(export)
    table = pandas.read_csv(export / "tables/main.csv").query("algorithm != 'lpt'").set_index(["beta", "algorithm"])
    measures = ["gap", "median_gap", "bins", "at_optimum"]
    for (beta, ours), line in table.iterrows():
        for measure in measures:
            expected = scipys_p(rows[rows["beta"] == beta], ours, "lpt", measure.removeprefix("median_"))
            assert line[f"{measure}_p"] == pytest.approx(expected, rel=1e-6, abs=0)
    p_values, corrected = (table[[it + ending for it in measures]].stack() for ending in ["_p", "_p_holm"])
    assert corrected.tolist() == pytest.approx(holm(p_values).tolist(), rel=1e-9, abs=0)


@pytest.mark.parametrize(("name", "keys"), [("pairs", ["family"]), ("pairs-by-problem", ["family", "beta"])])
def test_the_p_values_of_pairs_are_scipys(export, name, keys):
    rows = rows_of(export).groupby(keys)
    for key, block in pandas.read_csv(export.parent / f"o/tables/{name}.csv").groupby(keys):
        expected = [scipys_p(rows.get_group(key), line.A, line.B, "ratio") for line in block.itertuples()]
        assert block["p"].tolist() == pytest.approx(expected, rel=1e-6, abs=0)
        assert block["p_Holm"].tolist() == pytest.approx(holm(block["p"]).tolist(), rel=1e-9, abs=0)
