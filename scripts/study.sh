#!/usr/bin/env bash
# Runs the study of docs/findings.md, and replaces the tables and plots under results/.
# An interrupted study resumes. The full output, with each report.html, stays under out/study/.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo build --release --locked

studies=(epsilon constants ffd small-green crossover budget exact scale
  online-cheap-energy online-dear-energy online-threshold)
for study in "${studies[@]}"; do
  echo "== $study" >&2
  out=out/study/$study
  target/release/greenpack run "experiments/$study.toml" --out "$out" --rerun-other-builds >/dev/null
  rm -rf "results/$study"
  mkdir -p "results/$study"
  cp -R "$out/tables" "$out/plots" "results/$study/"
done
