"""Workbooks, Parquet and gzip, as other programs write them."""

import bz2
import datetime
import decimal
import gzip
import json
import lzma
import random
import subprocess
import tarfile
import zipfile

import openpyxl
import pandas
import polars
import pytest
from conftest import ROOT


def solve(file, *flags):
    command = [ROOT / "target/release/greenpack", "solve", file, "--green", "1", "--beta", "0", "--json", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_gives_what_its_user_sees(tmp_path):
    when = datetime.datetime(2026, 3, 1)
    cuts = [["Plan"], [], [None, "Part", "Length", "Due"], [None, "a", 0.1 + 0.2, when], [None, "b", 0.7, when]]
    tours = [["tour", "duration"], ["a", datetime.time(1, 30)], ["b", datetime.timedelta(hours=26)]]
    file = workbook(tmp_path / "plan.xlsx", Cuts=cuts, Tours=tours, Gaps=[["name", "size"], ["a"], ["b", 1]])
    assert "`Cuts`, `Tours`, `Gaps`; choose one with --sheet" in solve(file).stderr
    assert json.loads(solve(file, "--sheet", "cuts").stdout)["bins"] == 1
    assert "total 27.5 h" in solve(file, "--sheet", "Tours", "--capacity", "30h").stderr
    assert "row 2: the size of `a` is missing" in solve(file, "--sheet", "Gaps").stderr


def test_a_far_off_cell_takes_no_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 0.5, "stray"
    book.save(tmp_path / "far.xlsx")
    assert "read 1 item" in solve(tmp_path / "far.xlsx").stderr


@pytest.mark.parametrize("compression", ["snappy", "zstd", "gzip", "lz4", "brotli"])
def test_parquet_of_any_types_and_compression(tmp_path, compression):
    table = polars.DataFrame({"name": ["a", "b"], "size": [0.3, 0.7], "qty": [2, 2], "tags": [["x"], []]})
    table = table.cast({"name": polars.Categorical, "size": polars.Float32, "qty": polars.Int8})
    table.with_columns(created=datetime.datetime(2026, 3, 1)).write_parquet(tmp_path / "a", compression=compression)
    prices = pandas.DataFrame({"size": [decimal.Decimal("0.300"), decimal.Decimal("0.700")] * 2}, index=[7, 3, 9, 4])
    prices.to_parquet(tmp_path / "b", compression=compression)
    for file in ["a", "b"]:
        finished = solve(tmp_path / file)
        assert "read 4 items" in finished.stderr and json.loads(finished.stdout)["bins"] == 2


def test_a_damaged_file_is_refused_without_a_panic(tmp_path):
    pandas.DataFrame({"name": ["a", "b"], "size": [0.5, 0.25]}).to_parquet(tmp_path / "p", compression=None)
    files = [(tmp_path / "p").read_bytes(), workbook(tmp_path / "w", S=[[0.5]]).read_bytes(), gzip.compress(b"0.5\n")]
    rng = random.Random(1)
    for content in map(bytearray, files * 40):
        content[rng.randrange(4, len(content))] = rng.randrange(256)
        (tmp_path / "damaged").write_bytes(content)
        finished = solve(tmp_path / "damaged")
        assert finished.returncode in (0, 2) and "panicked" not in finished.stderr


def test_the_size_limit_applies_after_unpacking(tmp_path):
    block = b"1\n" * 2**23
    (tmp_path / "big.gz").write_bytes(gzip.compress(block) * 65)
    with (
        zipfile.ZipFile(workbook(tmp_path / "big.xlsx", S=[[1]]), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/more.xml", "w") as part,
    ):
        for _ in range(65):
            part.write(block)
    for file in ["big.gz", "big.xlsx"]:
        assert "unpacks to more than the limit of 1 GiB" in solve(tmp_path / file).stderr


def read(file, *flags):
    """The line that says what was read with its notes, or the error."""
    return solve(file, "--dry-run", *flags).stderr


@pytest.mark.parametrize(
    ("number_format", "value", "capacity", "total"),
    [
        ("0%", 0.6, "100", "total 60"),
        ("0.0%", 0.6, "80%", "total 60 %"),
        ('0.0" m"', 3.5, "6000mm", "total 3.5 m"),
        (r"#,##0\ \k\g;[Red]\-0", 1500, "2t", "total 1500 kg"),
        ('0.0,," MB"', 2_500_000, "1GB", "total 2.5 MB"),
        ('[<1000]0" B";0.0," kB"', 1500, "2kB", "total 1.5 kB"),
        ('_("$"* #,##0.00_)', 12, "20", "no unit, total 12"),
    ],
)
def test_a_number_has_the_unit_that_its_format_shows(tmp_path, number_format, value, capacity, total):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "size", value
    book.active["A2"].number_format = number_format
    book.save(tmp_path / "a.xlsx")
    assert total in read(tmp_path / "a.xlsx", "--capacity", capacity)


def test_a_workbook_accounts_for_hidden_rows_formulas_and_other_sheets(tmp_path):
    rows = [["name", "size"], ["a", 0.5], ["b", 0.4], ["c", 0.25], [None, "=SUM(B2:B4)"]]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", Old=[[1], [1]], Now=rows, Notes=[["Draft", 2]]))
    book["Old"].sheet_state = "hidden"
    book["Now"].row_dimensions[3].hidden = True
    book.save(tmp_path / "a.xlsx")
    for flags in [[], ["--sheet", "2"]]:
        said = read(tmp_path / "a.xlsx", *flags)
        assert "read 2 items" in said and "row 3: `b | 0.4` was skipped as a hidden row" in said
    for cell, cause in [("=A2/2", "no saved value"), ("#NUM!", "`#NUM!` is a formula's error")]:
        said = read(workbook(tmp_path / "b.xlsx", S=[["size"], [0.5], [cell], [0.25]]))
        assert "row 3" in said and cause in said


def test_parquet_keeps_its_units_and_nested_fields(tmp_path):
    file = tmp_path / "a.parquet"
    times = [datetime.timedelta(minutes=20), datetime.timedelta(seconds=30)]
    pandas.DataFrame({"runtime": pandas.Series(times, dtype="timedelta64[s]")}).to_parquet(file)
    assert "total 1230 s" in read(file, "--capacity", "30min")
    polars.DataFrame({"job": [{"runtime": time} for time in times]}).write_parquet(file)
    assert "`job.runtime`, unit µs, total 1230000000 µs" in read(file, "--capacity", "30min")
    pandas.DataFrame({"ids": [[4], [7, 8]], "score": [1, 0]}, index=[2, 5]).to_parquet(file)
    assert "found no sure sizes" in read(file, "--capacity", "8")
    pandas.DataFrame({"ids": [[4], [7, 8]], "label": [1, 0]}, index=[2, 5]).to_parquet(file)
    assert "found no sizes" in read(file, "--capacity", "8")
    polars.DataFrame({"size": [1, None, 2]}).write_parquet(file)
    assert "row 2: the size is missing" in read(file, "--capacity", "8")
    polars.DataFrame({"size": range(10_000)}).write_parquet(file, row_group_size=4500)
    assert "total 49995000" in read(file, "--capacity", "10000")


def test_other_packers_are_named(tmp_path):
    for packer, name in [(bz2, "bzip2"), (lzma, "xz")]:
        (tmp_path / "a").write_bytes(packer.compress(b"0.5\n"))
        assert f"packed with {name}" in read(tmp_path / "a")


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        (["2 m", "3"], "row 3: `3` has no unit, but `2 m` on row 2 has one"),
        (["2 m", "3 kg"], "row 3: `3 kg` cannot be converted to the unit of `2 m` on row 2"),
        (["2.5", "3,5"], "row 3: `3,5` needs a decimal comma, but `2.5` on row 2 needs"),
    ],
)
def test_an_error_about_two_cells_of_a_workbook_names_both_rows(tmp_path, sizes, cause):
    file = workbook(tmp_path / "a.xlsx", S=[["size"], *([size] for size in sizes)])
    assert cause in read(file, "--capacity", "10")


def total_of(file, *flags):
    result = solve(file, *flags)
    assert result.returncode == 0, result.stderr
    return result.stderr.splitlines()[0].rsplit("total ", 1)[1]


def test_a_merged_cell_holds_for_all_its_rows_unless_it_is_the_size(tmp_path):
    book = openpyxl.Workbook()
    rows = [["part", "length", "unit", "qty"], ["a", 120, "cm", 3], ["b", 80], ["c", 1, "m", 1, None, "ask Eva"]]
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.active.merge_cells("D2:D3")
    book.save(tmp_path / "merged.xlsx")
    assert total_of(tmp_path / "merged.xlsx", "--capacity", "2m") == "7 m"
    assert total_of(tmp_path / "merged.xlsx", "--capacity", "2m", "--header", "1", "--where", "unit=cm") == "600 cm"
    book.active.merge_cells("B2:B3")
    book.save(tmp_path / "merged.xlsx")
    assert "row 3: the size is merged" in solve(tmp_path / "merged.xlsx", "--capacity", "2m").stderr


@pytest.mark.parametrize("kind", ["shared", "table"])
def test_a_total_is_known_by_a_shared_formula_or_by_its_table(tmp_path, kind):
    book = openpyxl.Workbook()
    for row in [["price", "weight"], [3, 10], [4, 20], [777, 888]]:
        book.active.append(row)
    if kind == "table":
        book.active.add_table(openpyxl.worksheet.table.Table(displayName="T", ref="A1:B4", totalsRowCount=1))
    book.save(tmp_path / "plain.xlsx")
    formulas = {b"<v>777": b'<f t="shared" ref="A4:B4" si="0">MAX(A2:A3)</f>', b"<v>888": b'<f t="shared" si="0"/>'}
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "sums.xlsx", "w") as sums:
        for name in plain.namelist():
            content = plain.read(name)
            for value, formula in formulas.items() if kind == "shared" else []:
                content = content.replace(value, formula + value)
            sums.writestr(name, content)
    assert total_of(tmp_path / "sums.xlsx", "--capacity", "1000") == "30"


@pytest.mark.parametrize(
    ("number_format", "value", "capacity", "total"),
    [
        ("GENERAL", 2400, "6000", "2400"),
        ('[>=1000000]0.0,,"M";[>=1000]0.0,"K";0', 1500000, "4000000", "1500000"),
        ('0.0,,"M"', 1500000, "4M", "1500000 B"),
        ("[h]:mm:ss.000", 1500e-6 / 86400, "3ms", "1.5 ms"),
        ("[h]:mm:ss", 0.0208333333, "60min", "30 min"),
    ],
)
def test_a_format_changes_no_value(tmp_path, number_format, value, capacity, total):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "size", value
    book.active["A2"].number_format = number_format
    book.save(tmp_path / "shown.xlsx")
    assert total_of(tmp_path / "shown.xlsx", "--capacity", capacity) == total


def test_parquet_keeps_every_digit_of_a_time_and_no_more_of_a_short_float(tmp_path):
    polars.DataFrame({"duration": [datetime.time(0, 0, 0, 1499)]}).write_parquet(tmp_path / "times.parquet")
    assert total_of(tmp_path / "times.parquet", "--capacity", "3ms") == "1.499 ms"
    pandas.DataFrame({"size": [0.3, 0.7]}, dtype="float16").to_parquet(tmp_path / "halves.parquet")
    assert total_of(tmp_path / "halves.parquet") == "1"


def test_packed_files_as_their_packers_allow_them(tmp_path):
    def zstd_frame(content, window):
        return bytes([0x28, 0xB5, 0x2F, 0xFD, 0, (window - 10) << 3, len(content) << 3 | 1, 0, 0]) + content

    skippable = bytes([0x5A, 0x2A, 0x4D, 0x18, 2, 0, 0, 0, 7, 7])
    padded = gzip.compress(b"3\n") + gzip.compress(b"4\n") + bytes(500)
    for packed in [padded, skippable + zstd_frame(b"3\n4\n", 10), zstd_frame(b"3\n4\n", 31)]:
        (tmp_path / "packed").write_bytes(packed)
        assert total_of(tmp_path / "packed", "--capacity", "9") == "7"
    (tmp_path / "packed").write_bytes(padded + b"5\n")
    assert "damaged" in solve(tmp_path / "packed", "--capacity", "9").stderr


def test_a_config_reads_a_tar_of_any_name_with_every_key_and_odd_spaces(tmp_path):
    (tmp_path / "PK1.txt").write_text("made 2026\nwood~size\noak~4\n! elm~2\nash~5\nelm~6\n")
    with tarfile.open(tmp_path / "set.tar", "w", format=tarfile.USTAR_FORMAT) as archive:
        archive.add(tmp_path / "PK1.txt", "PK1.txt")
    keys = 'capacity\xa0= 9\n\xa0header = 2\ndelimiter = "~"\ncomment = "!"\nwhere = ["wood=oak", "wood=elm"]'
    config = f'title =\xa0"a\xa0b"\n[[instances]]\nfiles = "set.tar"\n{keys}\n[[algorithms]]\nname = "ffd"\n'
    (tmp_path / "e.toml").write_text(config)
    subprocess.run([ROOT / "target/release/greenpack", "run", "e.toml", "--out", "out"], cwd=tmp_path, check=True)
    assert pandas.read_csv(tmp_path / "out/runs.csv")[["n", "bins"]].to_numpy().tolist() == [[2, 2]]
    assert "a\xa0b" in (tmp_path / "out/report.html").read_text()


def test_a_dry_run_shows_a_file_that_is_refused(tmp_path):
    (tmp_path / "two.csv").write_text("name,cpu,memory\na,2,8\n")
    result = solve(tmp_path / "two.csv", "--capacity", "9", "--dry-run")
    shown = json.loads(result.stdout)
    assert result.returncode == 2
    assert [it["column"] for it in shown["columns"]] == ["name", "cpu", "memory"]
    assert [it["read_as"] for it in shown["rows"]] == ["skipped as the header", "data"]
    assert "--column" in shown["error"]
