"""Writes THIRD-PARTY-LICENSES.txt: the licence of everything that the command and the Python module link.

Usage: licences.py [--check]. With --check it writes nothing, and fails if the file is out of date.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
NOTICES = ROOT / "THIRD-PARTY-LICENSES.txt"
TARGETS = ["x86_64-unknown-linux-gnu", "aarch64-apple-darwin"]
LICENCE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.IGNORECASE)
# A crate may hold a C library or a font, with a licence of its own some folders down.
DEEPEST = 3
APACHE_END = "END OF TERMS AND CONDITIONS"
RULE = "=" * 100

OPENING = """\
The greenpack command and wheel link the software below. scripts/licences.py writes this file from Cargo.lock.

CBC, Cgl, Clp, Osi and CoinUtils are COIN-OR projects under the Eclipse Public License 2.0. They are linked
statically and unchanged. Their source is at https://github.com/coin-or, in the repositories Cbc, Cgl, Clp, Osi and
CoinUtils. The exact source that is built is within the crates cbc-src, cgl-src, clp-src, osi-src and
coinutils-src, at the versions listed here.

The figures embed the font DejaVu Sans, from the crate dejavu. Rust's standard library is linked too, and is under
the MIT or the Apache 2.0 licence, whose texts are below.
"""

Package = dict[str, Any]


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def linked_packages() -> list[Package]:
    """Macros and build scripts only run in the build."""
    targets = [f"--target={target}" for target in TARGETS]
    tree = cargo("tree", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}", *targets)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines() if line}
    platforms = [f"--filter-platform={target}" for target in TARGETS]
    packages: list[Package] = json.loads(cargo("metadata", "--format-version=1", *platforms))["packages"]
    # The workspace's own packages have no source.
    others = [it for it in packages if it["source"] and (it["name"], f"v{it['version']}") in linked]
    return sorted(others, key=lambda package: (package["name"], package["version"]))


def licence_texts(package: Package) -> list[str]:
    folder = Path(package["manifest_path"]).parent
    files = [file for depth in range(DEEPEST) for file in folder.glob("*/" * depth + "*")]
    texts = []
    for file in sorted(files):
        is_of_tests = any(part in ("tests", "test", "benches") for part in file.relative_to(folder).parts)
        if file.is_file() and LICENCE_FILE.match(file.name) and file.suffix not in (".rs", ".py") and not is_of_tests:
            text = "\n".join(line.rstrip() for line in file.read_text("utf-8", "replace").splitlines()).strip("\n")
            # After the terms of the Apache licence comes only advice on how to apply it.
            texts.append(text.split(APACHE_END)[0] + APACHE_END if APACHE_END in text else text)
    return texts


def notices() -> str:
    listing = []
    texts: dict[str, str] = {}
    users = defaultdict(list)
    for package in linked_packages():
        name = f"{package['name']} {package['version']}"
        own_texts = licence_texts(package)
        authors = ", ".join(author.split(" <")[0] for author in package["authors"]) or "its authors"
        lack = "" if own_texts else f"; by {authors}. It ships no text, and the licence's usual text is below"
        listing.append(f"{name}: {package['license']}{lack}")
        for text in own_texts:
            words = " ".join(text.split())
            texts.setdefault(words, text)
            users[words].append(name)
    sections = [f"{RULE}\n{', '.join(dict.fromkeys(users[words]))}\n\n{text}\n" for words, text in texts.items()]
    return "\n".join([OPENING, *listing, "", *sections])


def main() -> None:
    text = notices()
    if "--check" not in sys.argv:
        NOTICES.write_text(text, encoding="utf-8")
    elif NOTICES.read_text(encoding="utf-8") != text:
        sys.exit(f"{NOTICES.name} is out of date; run scripts/licences.py")


if __name__ == "__main__":
    main()
