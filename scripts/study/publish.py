"""Compiles the study, and replaces results/ with it and the files that the docs cite.

Usage: publish.py STUDY_FOLDER [--without-data]. That flag leaves out the section on real data, and keeps results/.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def cited() -> list[Path]:
    """Relative to results/."""
    pages = [ROOT / "docs/findings.md", ROOT / "README.md"]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    return [Path(path) for path in dict.fromkeys(re.findall(r"results/([a-z-]+/[a-z/-]+\.[a-z]+)", text))]


def compile_paper(study: Path, has_data: bool) -> None:
    for source in (ROOT / "study").glob("*.tex"):
        shutil.copy(source, study)
    start = r"\input{study.tex}" if has_data else r"\def\withoutdata{}\input{study.tex}"
    # The second pass fills in the references.
    for _ in range(2):
        latex = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "-jobname=study", start]
        if subprocess.run(latex, cwd=study, stdout=subprocess.DEVNULL, check=False).returncode != 0:
            sys.exit(f"the study does not compile; see {study / 'study.log'}")
    if "undefined references" in (study / "study.log").read_text(errors="replace"):
        sys.exit(f"the study refers to a table or figure that it lacks; see {study / 'study.log'}")


def main() -> None:
    study = Path(sys.argv[1])
    has_data = "--without-data" not in sys.argv[2:]
    compile_paper(study, has_data)
    if not has_data:
        return

    files = cited()
    if missing := [str(file) for file in files if not (study / file).exists()]:
        sys.exit(f"the docs cite files that the study did not write: {', '.join(missing)}")
    results = ROOT / "results"
    shutil.rmtree(results, ignore_errors=True)
    for file in [*files, Path("study.pdf")]:
        (results / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(study / file, results / file)


if __name__ == "__main__":
    main()
