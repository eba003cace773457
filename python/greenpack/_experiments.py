"""`run` and `load`."""

import os
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _toml
from ._command import program, python_first_in_path
from ._errors import Error
from ._numbers import as_keywords
from ._progress import Display

if TYPE_CHECKING:
    import polars


def run(
    config: str | os.PathLike[str] | Mapping[str, Any] = "experiment.toml",
    *,
    algorithms: Mapping[str, Callable[..., Any]] | None = None,
    out: str | os.PathLike[str] | None = None,
    data: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    rerun: str | list[str] | None = None,
    rerun_other_builds: bool = False,
    quiet: bool = False,
) -> "polars.DataFrame":
    """Does what is missing of an experiment, writes its report, and returns a row for each run.

    The config is a file, or a dict with the same keys, whose relative paths start in the current folder.
    `algorithms` has functions that the config can name, each as `solver` or `priority` takes it.
    `data` is a second folder in which to look for the config's files.
    Progress and the ranking go to standard error, unless `quiet`. A bad config or an alarm raises `Error`.
    """
    stem = "experiment" if isinstance(config, Mapping) else Path(config).stem
    folder = Path("out", stem) if out is None else Path(out)
    source = _toml.lines({"title": folder.name, **config}) if isinstance(config, Mapping) else os.fspath(config)
    keywords = as_keywords({"data": data, "jobs": jobs, "rerun": rerun, "rerun_other_builds": rerun_other_builds})
    functions = []
    if algorithms is not None:
        # Its imports would slow the start of every solver that is a script.
        from ._shipping import ship_all

        functions = ship_all(algorithms, folder / "store/functions")

    display = None if quiet else Display()
    try:
        with python_first_in_path():
            summary = _native.run(source, folder, keywords, program(), functions, display)
    finally:
        if display:
            display.end_bar()
    if display:
        display.say(f"{summary['ranking']}The report is {summary['page']}, beside runs.csv, tables/ and plots/.")
    _raise_alarms(summary["alarms"], folder)
    return _rows(folder)


def load(out: str | os.PathLike[str]) -> "polars.DataFrame":
    """The rows of an experiment that was run into this folder. It solves nothing.

    If the store has runs that the report lacks, as after shards or an interrupt, the report is written again first.
    """
    folder = Path(out)
    rows = folder / "runs.parquet"
    stored = [*folder.glob("store/*.runs.jsonl"), *folder.glob("store/*.plan.json")]
    if not rows.is_file() or any(file.stat().st_mtime > rows.stat().st_mtime for file in stored):
        _raise_alarms(_native.report(folder)["alarms"], folder)
    return _rows(folder)


def _rows(folder: Path) -> "polars.DataFrame":
    import polars

    return polars.read_parquet(folder / "runs.parquet", glob=False)


def _raise_alarms(alarms: "list[_native.Alarm]", folder: Path) -> None:
    if not alarms:
        return
    alarm = next((each for each in alarms if each["traceback"]), alarms[0])
    text = f"ALARM: {alarm['text']}\n{len(alarms)} alarm(s); the instances are in {folder / 'alarms'}"
    if alarm["run"]:
        text += f". To repeat one: greenpack repeat {shlex.quote(str(folder))} {alarm['run']}"
    if alarm["traceback"]:
        text += "\n\n" + alarm["traceback"]
    raise Error(text, "alarm")
