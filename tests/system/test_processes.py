"""The memory and CPU time of solvers that start other processes."""

import csv
import json
import os
import subprocess
import sys

from conftest import ROOT


def row_of(run, tmp_path, source, wrapper=(), limits=""):
    (tmp_path / "solver.py").write_text(source + "\nprint([[0]], flush=True)")
    command = json.dumps([*wrapper, sys.executable, str(tmp_path / "solver.py")])
    folder = run(f"""
        {limits}
        reference_time_limit = 0
        problem = {{ beta = 0, green = 1 }}
        instances = {{ generator = "uniform", n = 1 }}
        algorithms = {{ name = "mine", command = {command} }}
    """)
    with (folder / "runs.csv").open() as runs:
        return next(csv.DictReader(runs))


def test_cpu_time_is_kept_behind_a_shell_that_is_killed(run, tmp_path):
    source = "import time\nwhile time.process_time() < 0.3: pass\nprint([[0]], flush=True)\ntime.sleep(1000)"
    row = row_of(run, tmp_path, source, ["sh", "-c", '"$0" "$1"; true'], "time_limit = 2")
    assert row["bins"] == "1" and float(row["cpu_seconds"]) >= 0.3


def test_the_memory_limit_holds_in_another_process_group(run, tmp_path):
    source = "import time\nblock = b'x' * 300_000_000\ntime.sleep(1000)"
    wrapper = ["sh", "-c", 'timeout 1000 "$0" "$1"; true']
    assert row_of(run, tmp_path, source, wrapper, "memory_limit = 100")["status"] == "out_of_memory"


def test_pages_that_forked_children_share_count_once(run, tmp_path):
    source = (
        "import os, time\nblock = b'x' * 100_000_000\n"
        "for _ in range(4):\n    if os.fork() == 0:\n        time.sleep(0.5)\n        os._exit(0)\n"
        "for _ in range(4):\n    os.wait()"
    )
    assert 100 < float(row_of(run, tmp_path, source)["peak_memory_mb"]) < 200


def test_the_workers_memory_is_not_charged_to_the_solver(run):
    folder = run("""
        memory_limit = 20
        reference_time_limit = 0
        problem = { beta = 0, green = 1 }
        instances = { generator = "uniform", n = 5000000 }
        algorithms = { name = "mine", command = ["echo", '{"packing": null}'] }
    """)
    with (folder / "runs.csv").open() as runs:
        assert next(csv.DictReader(runs))["status"] == "timeout"


def test_a_process_whose_name_is_not_utf8_is_held_to_the_memory_limit(run, tmp_path):
    source = (
        "import time\nopen('/proc/self/comm', 'wb').write(b'caf\\xe9')\nblock = b'x' * 300_000_000\ntime.sleep(1000)"
    )
    assert row_of(run, tmp_path, source, limits="memory_limit = 100")["status"] == "out_of_memory"


def test_solve_fails_when_a_library_ends_the_program_as_cbc_does(tmp_path):
    # CBC calls exit(0) when an allocation fails. This library does so while `solve` waits for its items.
    source = """
        #include <cstdlib>
        #include <sys/syscall.h>
        extern "C" long syscall(long, ...);
        extern "C" long read(int file, void *bytes, unsigned long count) {
            if (file == 0) std::exit(0);
            return syscall(SYS_read, file, bytes, count);
        }
    """
    subprocess.run(["g++", "-shared", "-fPIC", "-xc++", "-o", tmp_path / "exit.so", "-"], input=source, text=True)
    command = [ROOT / "target/release/greenpack", "solve", "-"]
    environment = os.environ | {"LD_PRELOAD": str(tmp_path / "exit.so")}
    ended = subprocess.run(command, input="1\n5\n3\n", env=environment, capture_output=True, text=True)
    assert ended.returncode == 1 and "no answer" in ended.stderr
