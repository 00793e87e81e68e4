"""Runs Lissom's programs for the other scripts."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

BIN = Path(os.environ.get("LISSOM_BIN", Path(__file__).resolve().parent.parent / "build/bin"))
Json = dict[str, Any]


def run(program: str, *arguments: object) -> Json:
    """The program's JSON result. Its progress is dropped, and shown only if it fails."""
    done = subprocess.run([BIN / program, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{program} {' '.join(map(str, arguments))} failed:\n{done.stderr}")
    result: Json = json.loads(done.stdout)
    return result


def benchmarks(program: str, *arguments: object) -> dict[str, Json]:
    """A Google Benchmark program's results, by name."""
    rows = run(program, "--benchmark_format=json", *arguments)["benchmarks"]
    return {re.sub(r"/(iterations:\d+|manual_time|real_time)", "", row["name"]): row for row in rows}


def write_json(path: Path, value: Json) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(value, indent=2) + "\n")
    partial.replace(path)
