"""Checks that dependencies run one way, between subfolders too, and that the libraries print nothing."""

import argparse
import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# Each top folder may use itself and these.
MAY_USE = {
    "deploy": [],
    "host": ["deploy"],
    "cuda": ["host/energy", "host/math", "host/nodes", "host/verlet"],
    "datasets": ["deploy", "host"],
    "training": ["deploy", "host", "cuda", "datasets"],
    "tools": ["deploy", "host", "cuda", "datasets", "training"],
}
LIBRARIES = ["host", "cuda", "datasets", "training"]
# What some top folders must not hold outside their benchmarks, and why.
FORBIDDEN = [
    (["deploy", "host", "cuda", "datasets"], r"#include <(ATen|torch|c10)/", "uses LibTorch"),
    (["deploy"], r"#include <(Eigen|fmt)/", "uses a library that games would have to ship"),
    (LIBRARIES, r"#include <CLI/", "parses flags"),
    (
        LIBRARIES,
        r"\b(stderr|stdout|std::c(out|err|log)|f?printf|fmt::print)\b",
        "prints; tell a Monitor instead",
    ),
    ([*LIBRARIES, "tools"], r"#pragma omp|#include <omp\.h>", "uses OpenMP; call parallel_for instead"),
]
SOURCE_SUFFIXES = {".h", ".hpp", ".c", ".cpp", ".cu", ".cuh"}


def is_within(folder: str, other: str) -> bool:
    return f"{folder}/".startswith(f"{other}/")


def find_faults(root: Path) -> list[str]:
    faults = []
    uses: dict[str, dict[str, str]] = {}  # for each folder, the others that it includes, and one place where
    for top, allowed in MAY_USE.items():
        for path in sorted(p for p in (root / top).rglob("*") if p.suffix in SOURCE_SUFFIXES):
            name = path.relative_to(root)
            folder = name.parent.as_posix()
            for number, line in enumerate(path.read_text().splitlines(), 1):
                place = f"{name}:{number}"
                for tops, pattern, cause in FORBIDDEN:
                    if top in tops and name.parent.name != "bench" and re.search(pattern, line):
                        faults.append(f"{place}: {cause}")
                include = re.match(r'\s*#\s*include\s*"(.*)/[^/]*"', line)
                if not include or include[1] == folder:
                    continue
                uses.setdefault(folder, {}).setdefault(include[1], place)
                if not any(is_within(include[1], other) for other in [top, *allowed]):
                    faults.append(f"{place}: {top} may not use {include[1]}")
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        steps = [f"{uses[a][b]} includes {b}" for a, b in zip(cycle, cycle[1:], strict=False)]
        faults.append("a cycle between folders: " + "; ".join(steps))
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, nargs="?", default=Path(__file__).parents[2])
    if faults := find_faults(parser.parse_args().root):
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
