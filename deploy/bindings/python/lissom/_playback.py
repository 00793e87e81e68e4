import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._command import PROGRAMS, PathLike
from ._runtime import Instance, LissomError, Model, Setting, Space


def load(path: PathLike) -> Model:
    """Reads a .lsm file."""
    try:
        return Model(Path(path).read_bytes())
    except LissomError as error:
        raise LissomError(f"{path}: {error}") from None


def play(
    model: Model,
    poses: ArrayLike,
    dt: float,
    *,
    settings: Mapping[Setting, float] | None = None,
    space: Space = Space.WORLD,
) -> NDArray[np.float32]:
    """Frames by vertices by x, y and z, as a game would get them.

    `poses` is frames by joints by 7, at intervals of `dt` seconds. The object is at rest in the first.
    """
    frames = np.ascontiguousarray(poses, dtype=np.float64)
    instance = Instance(model)
    for setting, value in (settings or {}).items():
        instance.set(setting, value)
    vertices = np.empty((len(frames), model.vertex_count, 3), np.float32)
    for index, frame in enumerate(frames):
        try:
            instance.advance(dt, frame)
        except LissomError as error:
            raise LissomError(f"frame {index}: {error}") from None
        instance.vertices(vertices[index], space=space)
    return vertices


def play_file(model: PathLike, motion: PathLike, *, rate: float | None = None) -> NDArray[np.float32]:
    """As `lissom-run`, for a motion file. Its frames match those of simulate() one for one."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "played.npy")
        flags = [
            f"--motion={Path(motion)}",
            f"--output={output}",
            *([] if rate is None else [f"--rate={rate}"]),
        ]
        done = subprocess.run(
            [PROGRAMS / "lissom-run", *flags, "--", model],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode != 0:
            raise LissomError(done.stderr.removeprefix("lissom-run: ").strip())
        frames: NDArray[np.float32] = np.load(output)
        return frames
