"""`run`."""

import os
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ._command import failure, flags, program

if TYPE_CHECKING:
    import polars


def run(
    config: str | os.PathLike[str] = "experiment.toml",
    *,
    out: str | os.PathLike[str] | None = None,
    data: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    rerun: str | list[str] | None = None,
    rerun_other_builds: bool = False,
    quiet: bool = False,
) -> "polars.DataFrame":
    """Does what is missing of an experiment, writes its report, and returns a row for each run.

    `data` is a second folder in which to look for the config's files.
    Progress and the ranking go to standard error, unless `quiet`. A bad config or an alarm raises `Error`.
    """
    import polars

    folder = Path("out", Path(config).stem) if out is None else Path(out)
    keywords = {"out": folder, "data": data, "jobs": jobs, "rerun": rerun, "rerun_other_builds": rerun_other_builds}
    # A solver's `python3` is then this one, which has its packages.
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])
    said = []
    with subprocess.Popen(
        [program(), "run", *flags(keywords), "--", os.fspath(config)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PATH": path},
    ) as command:
        try:
            for line in command.stdout or []:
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
    return polars.read_parquet(folder / "runs.parquet", glob=False)
