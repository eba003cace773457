"""Shows how far `run` is, on standard error. `src/python/experiments.rs` calls the methods."""

import sys
import time

BAR_WIDTH = 30
# The seconds between two updates of a bar, and between two lines of a log.
BAR_INTERVAL = 0.1
LOG_INTERVAL = 10.0


class Display:
    """A bar in a terminal or a notebook, and an occasional line in a log."""

    def __init__(self) -> None:
        is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self.has_bar = is_notebook or sys.stderr.isatty()
        self.interval = BAR_INTERVAL if self.has_bar else LOG_INTERVAL
        self.start = self.last_shown = time.monotonic()
        self.bar = ""
        self.done = self.to_do = 0

    def preparing(self, counts: list[int], _: str) -> None:
        done, total = counts
        self._update(done, max(done, total), "instances prepared")

    def planned(self, counts: list[int], _: str) -> None:
        runs, reference_runs, done, self.to_do = counts
        self.say(f"{runs} runs and {reference_runs} reference runs; {done} already done, {self.to_do} to do")
        if self.to_do and self.has_bar:
            self._show(0, self.to_do, "runs done")

    def finished(self, _: list[int], failure: str) -> None:
        self.done += 1
        if failure:
            self.say(failure)
        if self.done < self.to_do:
            self._update(self.done, self.to_do, "runs done")
        else:
            self._show(self.done, self.done, "runs done")
            self.end_bar()

    def say(self, text: str) -> None:
        """Prints lines in place of the bar."""
        erasure = "\r" + " " * len(self.bar) + "\r" if self.bar else ""
        self.bar = ""
        print(erasure + text, file=sys.stderr, flush=True)

    def end_bar(self) -> None:
        if self.bar:
            self.bar = ""
            print(file=sys.stderr, flush=True)

    def _update(self, done: int, total: int, what: str) -> None:
        if time.monotonic() - self.last_shown >= self.interval:
            self._show(done, total, what)

    def _show(self, done: int, total: int, what: str) -> None:
        self.last_shown = time.monotonic()
        text = f"{done}/{total} {what} after {self.last_shown - self.start:.0f} s"
        if not self.has_bar:
            self.say(text)
            return
        filled = "=" * (BAR_WIDTH * done // max(1, total))
        self.bar = f"[{filled:{BAR_WIDTH}}] {text}".ljust(len(self.bar))
        print("\r" + self.bar, end="", file=sys.stderr, flush=True)
