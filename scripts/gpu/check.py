#!/usr/bin/env python3
"""Checks Lissom on this machine's GPU, and writes one report.

It runs the parts that are named, or else all, and exits 1 if any fails.
The report keeps what it says of the other parts.
"""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path

from parts import Part, parts_of
from trial import Programs, Trial

KIT = Path(__file__).resolve().parent
TITLE = "# Lissom on a GPU\n"
STAND_INS = "liblissom_stand_ins.so"


def read_sections(report: Path) -> dict[str, str]:
    """Each part's text, after its name."""
    text = report.read_text("utf-8") if report.exists() else ""
    if text and not text.startswith(TITLE):
        sys.exit(f"{report}: is not a report of these checks; name another file with -o")
    return dict(re.findall(r"^## ([\w-]+): (.*?)(?=\n## |\Z)", text, re.MULTILINE | re.DOTALL))


def write_report(report: Path, names: list[str], sections: dict[str, str]) -> str:
    """Returns its summary."""
    names = list(dict.fromkeys([*names, *sections]))
    summary = "".join(f"{name:<12}{sections.get(name, 'not run').splitlines()[0]}\n" for name in names)
    details = "".join(f"\n## {name}: {sections[name]}" for name in names if name in sections)
    report.parent.mkdir(parents=True, exist_ok=True)
    partial = report.with_name(report.name + ".partial")
    partial.write_text(f"{TITLE}\n{summary}{details}", "utf-8")
    partial.replace(report)
    return summary


def try_part(part: Part, programs: Programs, seconds: float, build: str) -> tuple[bool, str]:
    """Whether it passed, and its section."""
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as work:
        trial = Trial(programs, Path(work), start + seconds)
        with trial.step():
            part(trial)
    verdict = f"{'FAILED' if trial.failed else 'passed'} in {time.monotonic() - start:.0f} s"
    return not trial.failed, "".join(f"{line}\n" for line in [verdict, f"  Build: {build}", *trial.lines])


def resolved(text: str) -> Path:
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--list", action="store_true", help="name the parts, and run none")
    parser.add_argument("-o", "--output", type=Path, default="gpu-report.txt", help="default: %(default)s")
    parser.add_argument("--seconds", type=float, default=450, help="for each part; default: %(default)s")
    checkout = parser.add_argument_group("in place of the kit's programs")
    checkout.add_argument("--programs", type=resolved, help="a build's bin folder")
    checkout.add_argument("--build", default="unnamed", help="what the report calls that build")
    checkout.add_argument("--mpirun", type=resolved, help="adds a bake on two ranks, as MPIRUN 2 PROGRAM")
    checkout.add_argument("--package", type=resolved, help="adds a bake by the lissom in this folder")
    options = parser.parse_args()

    if options.programs:
        folder, build = options.programs, options.build
        stand_ins = {"LD_PRELOAD": str(folder / STAND_INS)}
    else:
        folder, build = KIT / "bin", (KIT / "build.txt").read_text().strip()
        architecture = (KIT / "libexec/stand-in-sm").read_text().strip()
        stand_ins = {"LISSOM_PRELOAD": STAND_INS, "STAND_IN_SM": architecture}
    programs = Programs(folder, stand_ins, options.mpirun, options.package)
    parts = parts_of(programs)
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part is called {unknown[0]}; there are {', '.join(parts)}")
    if options.list:
        print("\n".join(parts))
        return

    sections = read_sections(options.output)
    summary = write_report(options.output, list(parts), sections)  # so that a bad path fails at once
    all_passed = True
    for name in options.parts or parts:
        print(f"## {name}", flush=True)
        passed, sections[name] = try_part(parts[name], programs, options.seconds, build)
        all_passed &= passed
        summary = write_report(options.output, list(parts), sections)
    print(f"\n{summary}\nThe report is {options.output}.")
    sys.exit(0 if all_passed else 1)


if __name__ == "__main__":
    main()
