"""The lissom command, in a process of its own. So LibTorch never enters this one, nor does a crash."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from importlib.metadata import distributions
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, Literal, NoReturn

from ._runtime import LissomError

PathLike = str | os.PathLike[str]
PROGRAMS = Path(__file__).parent / "bin"
POLL_SECONDS = 0.05
SECONDS_TO_STOP = 30


class Cancelled(LissomError):
    """What was done is kept, and the same call resumes from there."""


@dataclass(frozen=True)
class Progress:
    stage: str
    status: Literal["running", "done", "abandoned"]
    share: float  # of the stage; 0 while unknown
    seconds: float
    seconds_left: float | None
    loss: float | None
    summary: str  # of a stage that is done


@dataclass(frozen=True)
class Notice:
    kind: Literal["status", "note", "warning", "fault"]
    file: str  # that a note is about
    text: str


def warn_of(notice: Notice) -> None:
    if notice.kind in ("warning", "fault"):
        warnings.warn(notice.text, stacklevel=2)


def baker() -> tuple[Path, dict[str, str]]:
    """The command, and the environment in which it finds LibTorch."""
    if folder := os.environ.get("LISSOM_BIN"):
        return Path(folder, "lissom"), dict(os.environ)
    if not (PROGRAMS / "lissom").exists():
        raise LissomError("this wheel was built for playback only")
    wanted = (PROGRAMS / "torch-version").read_text()
    torch = next(iter(distributions(name="torch")), None)
    if torch is None:
        raise LissomError(f"the baker needs torch {wanted}; pip install torch=={wanted}")
    if torch.version.partition("+")[0] != wanted:
        raise LissomError(
            f"this wheel's baker was built for torch {wanted}, and this Python has torch {torch.version}; "
            f"build and install the wheel with this Python, or pip install torch=={wanted}"
        )
    search = [str(torch.locate_file("torch/lib")), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
    return PROGRAMS / "lissom", {**os.environ, "LD_LIBRARY_PATH": os.pathsep.join(search)}


def parse_event(line: str) -> Progress | Notice | None:
    try:
        event = json.loads(line)
        if "notice" in event:
            return Notice(event["notice"], event["file"], event["text"])
        return Progress(**{field.name: event[field.name] for field in fields(Progress)})
    except (ValueError, KeyError, TypeError):
        return None


def pass_lines(stream: IO[str], lines: SimpleQueue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(None)


def stop(process: subprocess.Popen[str]) -> None:
    """It saves its work first, unless that takes too long."""
    process.terminate()
    try:
        process.wait(SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def run(
    command: str,
    *arguments: PathLike,
    on_progress: Callable[[Progress], object] | None = None,
    on_notice: Callable[[Notice], object] = warn_of,
    cancel: threading.Event | None = None,
) -> dict[str, Any]:
    """Runs any of the commands, such as "init" or "animate", and returns its JSON result.

    The callbacks are called on this thread. Setting `cancel`, from any thread, raises Cancelled.
    An exception in a callback, or Ctrl-C, stops the work likewise.
    """
    program, environment = baker()
    lines: SimpleQueue[str | None] = SimpleQueue()
    complaints = []
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [program, command, "--json", "--json-progress", *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        threading.Thread(target=pass_lines, args=(process.stderr, lines), daemon=True).start()
        try:
            while True:
                if cancel is not None and cancel.is_set():
                    raise Cancelled(f"{command} was cancelled")
                try:
                    line = lines.get(timeout=POLL_SECONDS)
                except Empty:
                    continue
                if line is None:
                    break
                event = parse_event(line)
                if event is None:
                    complaints.append(line.removeprefix("lissom: "))
                elif isinstance(event, Notice):
                    on_notice(event)
                elif on_progress is not None:
                    on_progress(event)
            process.wait()
        finally:
            stop(process)
        if process.returncode != 0:
            raise LissomError(
                "".join(complaints).strip() or f"{command} ended with code {process.returncode}"
            )
        output.seek(0)
        result: dict[str, Any] = json.loads(output.read() or "{}")
        return result


def lissom_main() -> NoReturn:
    try:
        program, environment = baker()
    except LissomError as error:
        sys.exit(f"lissom: {error}")
    os.execve(program, [str(program), *sys.argv[1:]], environment)


def lissom_run_main() -> NoReturn:
    os.execv(PROGRAMS / "lissom-run", ["lissom-run", *sys.argv[1:]])
