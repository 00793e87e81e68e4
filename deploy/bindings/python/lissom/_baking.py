import json
import os
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._command import Notice, PathLike, Progress, run, warn_of
from ._playback import load
from ._runtime import Model


@dataclass(frozen=True)
class Bake:
    folder: Path
    model: Model
    report: dict[str, Any]  # as in report.json


def toml_value(value: object) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items()) + "}"
    return json.dumps(os.fspath(value) if isinstance(value, os.PathLike) else value, ensure_ascii=False)


def scene_arguments(scene: PathLike, keys: Mapping[str, object] | None, threads: int | None) -> list[str]:
    """They come last, so that no file's name is taken for a flag."""
    flags = [f"--set={key}={toml_value(value)}" for key, value in (keys or {}).items()]
    return [*flags, *option("threads", threads), "--", os.fspath(scene)]


def option(name: str, value: object) -> list[str]:
    return (
        [] if value is None else [f"--{name}={os.fspath(value) if isinstance(value, os.PathLike) else value}"]
    )


def bake(
    scene: PathLike,
    folder: PathLike,
    *,
    keys: Mapping[str, object] | None = None,
    draft: bool = False,
    force: bool = False,
    device: str | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_notice: Callable[[Notice], object] = warn_of,
    cancel: threading.Event | None = None,
) -> Bake:
    """As `lissom bake`. `keys` override the scene's, as in {"train.seed": 3}. run() has the last three."""
    flags = [*option("output", folder), *option("device", device), *(["--draft"] if draft else [])]
    flags += ["--force"] if force else []
    report = run(
        "bake",
        *flags,
        *scene_arguments(scene, keys, threads),
        on_progress=on_progress,
        on_notice=on_notice,
        cancel=cancel,
    )
    return Bake(Path(folder), load(Path(folder, "model.lsm")), report)


def simulate(
    scene: PathLike,
    motion: PathLike | None = None,
    *,
    clip: str | None = None,
    rate: float | None = None,
    keys: Mapping[str, object] | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_notice: Callable[[Notice], object] = warn_of,
    cancel: threading.Event | None = None,
) -> NDArray[np.float32]:
    """As `lissom simulate`: frames by vertices by x, y and z, at `rate` in Hz or at each time step."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "simulated.npy")
        flags = [
            *option("output", output),
            *option("motion", motion),
            *option("clip", clip),
            *option("rate", rate),
        ]
        run(
            "simulate",
            *flags,
            *scene_arguments(scene, keys, threads),
            on_progress=on_progress,
            on_notice=on_notice,
            cancel=cancel,
        )
        frames: NDArray[np.float32] = np.load(output)
        return frames
