#!/usr/bin/env bash
# Runs the study, compiles its paper from study/, and replaces results/ with that and the files that the docs cite.
# It needs Python 3.10 and pdflatex. An interrupted study resumes. The full output stays under out/study/.
set -euo pipefail
cd "$(dirname "$0")/.."
for tool in python3 pdflatex; do
  command -v "$tool" >/dev/null || { echo "the study needs $tool" >&2; exit 2; }
done
cargo build --release --locked

studies=(epsilon insides constants ffd servers fleets small-green crossover budget exact scale
  online-cheap-energy online-dear-energy online-threshold online-adaptive)
for study in "${studies[@]}"; do
  echo "== $study" >&2
  target/release/greenpack run "experiments/$study.toml" --out "out/study/$study" --rerun-other-builds >/dev/null
done
echo "== worst cases" >&2
python3 scripts/study/worst_cases.py target/release/greenpack out/study/worst-cases
python3 scripts/study/derived.py out/study
python3 scripts/study/publish.py out/study
