#!/usr/bin/env bash
# Runs the study, compiles its paper from study/, and replaces results/ with that and the files that the docs cite.
# It needs Python 3.10 and pdflatex. Interrupted experiments resume. The full output stays under out/study/.
#
# The section on real data also needs matplotlib, and the folder that docs/published.md describes. Without that
# folder the paper lacks the section, and so results/ is left as it is.
set -euo pipefail
fail() { echo "$1" >&2; exit 2; }

data=
if (($#)); then
  [[ $# == 2 && $1 == --data ]] || fail "usage: scripts/study.sh [--data FOLDER]"
  [[ -d $2 ]] || fail "$2 is no folder"
  data=$(cd "$2" && pwd)
fi
cd "$(dirname "$0")/.."
for tool in python3 pdflatex; do
  command -v "$tool" >/dev/null || fail "the study needs $tool"
done
left_out="Without --data FOLDER, the study leaves out its section on real data: the power curves, the operating rooms and the token lengths."
if [[ $data ]]; then
  python3 -c 'import matplotlib' 2>/dev/null || fail "the section on real data needs matplotlib; install it with pip"
  python3 scripts/study/sources.py "$data" out/study/samples
else
  echo "$left_out" >&2
fi
cargo build --release --locked
greenpack=target/release/greenpack

run() {
  echo "== $1" >&2
  $greenpack run "experiments/$1.toml" --out "out/study/$(basename "$1")" --rerun-other-builds "${@:2}" >/dev/null
}
for study in epsilon insides constants ffd fleets small-green crossover budget exact scale \
  online-cheap-energy online-dear-energy online-threshold online-adaptive; do
  run "$study"
done
echo "== worst cases" >&2
python3 scripts/study/worst_cases.py $greenpack out/study/worst-cases
python3 scripts/study/derived.py out/study

if [[ $data ]]; then
  run real-data/rooms --data out/study/samples
  run real-data/tokens --data "$data"
  echo "== power curves" >&2
  python3 scripts/study/power.py $greenpack "$data" out/study/power
  python3 scripts/study/publish.py out/study
else
  python3 scripts/study/publish.py out/study --without-data
  echo "$left_out The paper is out/study/study.pdf, and results/ is unchanged." >&2
fi
