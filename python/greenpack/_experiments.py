"""`run` and `load`."""

import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _toml
from ._command import failure, flags, program

if TYPE_CHECKING:
    import polars


def run(
    config: str | os.PathLike[str] | Mapping[str, Any] = "experiment.toml",
    *,
    out: str | os.PathLike[str] | None = None,
    data: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    rerun: str | list[str] | None = None,
    rerun_other_builds: bool = False,
    quiet: bool = False,
) -> "polars.DataFrame":
    """Does what is missing of an experiment, writes its report, and returns a row for each run.

    The config is a file, or a dict with the same keys, whose relative paths start in the current folder.
    `data` is a second folder in which to look for the config's files.
    Progress and the ranking go to standard error, unless `quiet`. A bad config or an alarm raises `Error`.
    """
    stem = "experiment" if isinstance(config, Mapping) else Path(config).stem
    folder = Path("out", stem) if out is None else Path(out)
    keywords = {"out": folder, "data": data, "jobs": jobs, "rerun": rerun, "rerun_other_builds": rerun_other_builds}
    if not isinstance(config, Mapping):
        _run_file(os.fspath(config), keywords, quiet, str)
        return _rows(folder)

    lines = _toml.lines({"title": folder.name, **config})
    # The command looks for a config's files, and starts its solvers, in the config's folder.
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix=".greenpack-", suffix=".toml", dir=".") as file:
        file.write("\n".join(lines) + "\n")
        file.flush()
        name = Path(file.name).name

        def by_key(said: str) -> str:
            """A line's number means nothing to whoever wrote a dict, so its content stands for it."""
            place = rf"(?:{re.escape(name)}: |(?<=^note: ))line (\d+)"
            return re.sub(place, lambda line: f"`{lines[int(line[1]) - 1]}`", said).replace(name, "the config")

        _run_file(name, keywords, quiet, by_key)
    return _rows(folder)


def load(out: str | os.PathLike[str]) -> "polars.DataFrame":
    """The rows of an experiment that was run into this folder. It solves nothing.

    If the store has runs that the report lacks, as after shards or an interrupt, the report is written again first.
    """
    folder = Path(out)
    rows = folder / "runs.parquet"
    stored = [*folder.glob("store/*.runs.jsonl"), *folder.glob("store/*.plan.json")]
    if not rows.is_file() or any(file.stat().st_mtime > rows.stat().st_mtime for file in stored):
        command = [program(), "report", "--", os.fspath(folder)]
        finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
        if finished.returncode != 0:
            raise failure(finished.stderr, finished.returncode)
        for warning in re.findall(r"^warning: (.*)", finished.stderr, flags=re.MULTILINE):
            warnings.warn(warning, stacklevel=2)
    return _rows(folder)


def _rows(folder: Path) -> "polars.DataFrame":
    import polars

    return polars.read_parquet(folder / "runs.parquet", glob=False)


def _run_file(config: str, keywords: Mapping[str, object], quiet: bool, reword: Callable[[str], str]) -> None:
    # A solver's `python3` is then this one, which has its packages.
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])
    said = []
    with subprocess.Popen(
        [program(), "run", *flags(keywords), "--", config],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PATH": path},
    ) as command:
        try:
            for line in map(reword, command.stdout or []):
                said.append(line)
                if not quiet:
                    sys.stderr.write(line)
        except BaseException:
            # A notebook's interrupt reaches only Python. Every finished run is stored already.
            command.kill()
            raise
    if command.returncode != 0:
        error = failure("".join(said), command.returncode)
        alarms = [line.strip() for line in said if line.startswith("ALARM")]
        error.args = ("\n".join([*alarms[-1:], str(error)]),)
        raise error
