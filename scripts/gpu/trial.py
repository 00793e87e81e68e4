"""Runs one part's commands against its deadline, and keeps what the report will say of them."""

import json
import os
import shlex
import signal
import subprocess
import textwrap
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

MOST_LINES = 60  # of one command's output


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Programs:
    """Where Lissom's programs are, and how they are started."""

    folder: Path
    stand_ins: Mapping[str, str]  # the environment that preloads them
    mpirun: Path | None = None
    package: Path | None = None  # the bin folder of a packaged Lissom


@dataclass
class Trial:
    programs: Programs
    work: Path  # an empty folder, in which the commands run
    deadline: float  # on time.monotonic()
    lines: list[str] = field(default_factory=list)
    failed: bool = False

    def say(self, text: str) -> None:
        lines = text.rstrip().splitlines()
        if len(lines) > MOST_LINES:
            half = MOST_LINES // 2
            lines[half:-half] = [f"[{len(lines) - MOST_LINES} lines are left out]"]
        text = textwrap.indent("\n".join(lines), "  ")
        self.lines.append(text)
        print(text, flush=True)

    @contextmanager
    def step(self) -> Iterator[None]:
        """A failure inside fails the part, which still goes on."""
        try:
            yield
        except (Failure, OSError, ValueError, KeyError) as error:
            self.failed = True
            self.say(f"FAILED: {error}" if isinstance(error, Failure) else f"FAILED: {error!r}")

    def program(self, name: str) -> Path:
        return self.programs.folder / name

    def run(
        self, command: Sequence[str | Path], environment: Mapping[str, str] | None = None
    ) -> subprocess.CompletedProcess[str]:
        self.say("$ " + shlex.join(word.name if isinstance(word, Path) else word for word in command))
        with subprocess.Popen(
            command,
            cwd=self.work,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                out, err = process.communicate(timeout=self.deadline - time.monotonic())
            except subprocess.TimeoutExpired:
                stop(process)
                raise Failure("the part ran out of time\n" + "".join(process.communicate())) from None
            finally:
                stop(process)
        if process.returncode != 0:
            raise Failure(f"exit code {process.returncode}\n{out}{err}")
        return subprocess.CompletedProcess(command, 0, out, err)

    def result_of(self, command: Sequence[str | Path]) -> dict[str, Any]:
        result: dict[str, Any] = json.loads(self.run([*command, "--json"]).stdout)
        return result


def stop(process: subprocess.Popen[str]) -> None:
    """With its children. A launcher's have groups of their own, so it is first asked to end them."""
    for request in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, request)
            process.wait(5)
