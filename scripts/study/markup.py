"""The study's own tables, in the Markdown and LaTeX that greenpack writes for an experiment."""

import math
import statistics
from dataclasses import dataclass
from pathlib import Path

SYMBOLS = {
    "β": r"$\beta$",
    "ε": r"$\varepsilon$",
    "ρ": r"$\rho$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    ">": "$>$",
    "–": "--",
    "%": r"\%",
}


# Student's 97.5% quantile, for each number of samples that the study has.
STUDENT = {30: 2.0452, 50: 2.0096}


def with_interval(samples: list[float]) -> str:
    """The mean, and its 95% interval unless that is exactly zero."""
    if len(set(samples)) == 1:
        return f"{samples[0]:.2f}"
    half_width = STUDENT[len(samples)] * statistics.stdev(samples) / math.sqrt(len(samples))
    return f"{statistics.fmean(samples):.2f} ± {half_width:.2f}"


def latex(text: str) -> str:
    return text.translate(str.maketrans(SYMBOLS))


@dataclass
class Table:
    name: str
    caption: str
    headings: list[str]
    rows: list[list[str]]
    # So many of the first columns name a row.
    keys: int = 1

    def write(self, folder: Path) -> None:
        (folder / "tables").mkdir(parents=True, exist_ok=True)
        (folder / f"tables/{self.name}.md").write_text(self.markdown(), encoding="utf-8")
        (folder / f"tables/{self.name}.tex").write_text(self.tex(), encoding="utf-8")
        (folder / f"tables/{self.name}-numbers.tex").write_text(self.numbers(), encoding="utf-8")

    def numbers(self) -> str:
        """As in an experiment's numbers.tex. A column is named without its unit, and a value without its bound."""
        lines = []
        for row in self.rows:
            for heading, cell in list(zip(self.headings, row, strict=True))[self.keys :]:
                names = [self.name, "/".join(row[: self.keys]), heading.split(" (")[0], latex(cell.split(" (")[0])]
                lines.append(r"\greenpackvalue" + "".join(f"{{{name}}}" for name in names))
        return "\n".join(lines) + "\n"

    def markdown(self) -> str:
        lines = [self.headings, ["---"] + ["---:"] * (len(self.headings) - 1), *self.rows]
        return f"{self.caption}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def tex(self) -> str:
        headings = [r"\shortstack[r]{" + latex(heading).replace(", ", r"\\") + "}" for heading in self.headings]
        body = [" & ".join(map(latex, row)) + r" \\" for row in self.rows]
        lines = [
            r"\begin{table}[htbp]\centering\caption{" + latex(self.caption) + r"}\label{tab:" + self.name + "}",
            r"\medskip\footnotesize\setlength{\tabcolsep}{4pt}",
            r"\begin{tabular}{l" + "r" * (len(headings) - 1) + r"}\toprule",
            " & ".join(headings) + r" \\\midrule",
            *body,
            r"\bottomrule\end{tabular}\end{table}",
        ]
        return "\n".join(lines) + "\n"
