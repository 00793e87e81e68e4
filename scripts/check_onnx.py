"""Bakes a small model of each kind, and plays its ONNX export beside the runtime."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import onnxruntime  # type: ignore[import-untyped]
from commands import run
from numpy.typing import NDArray

Array = NDArray[np.float64]

STEP = 1 / 30
GRAVITY = np.array([0, -9.81, 0])
STIFFNESS, DAMPING, WIND, DRAG = 1.5, 4.0, np.array([1.0, 0, -0.5]), 2.0
CONTROLS = f"[controls]\nstiffness = [1, 2]\ndamping = [0, 6]\nwind = 2\ndrag = {DRAG}\n"
THIN = "[material]\nyoung = 2e7\nthickness = 0.002\nradius = 0.001\n"
COLLIDERS = """
[[collider]]
shape = "capsule"
from = [-0.1, -0.2, 0.09]
to = [0.5, -0.2, 0.09]
radius = 0.04
[[collider]]
shape = "plane"
point = [0, 0, -0.03]
normal = [0, 0, 1]
"""
SETTINGS = """
[attach]
box = [[-1, -0.06, -1], [1, 1, 1]]
[simulation]
step = 0.03333333333333333
integrator = "{integrator}"
[motion]
style = "gestures"
frames = 300
[train]
integrator_steps = 600
batch = 64
"""


def write_mesh(path: Path, kind: str) -> None:
    """Columns of six points: two as a "strip" or as "strands", or five as a "groom"."""
    sides = range(5 if kind == "groom" else 2)
    lines = [f"v {0.1 * side} {-0.05 * row} {0.002 * row * row}" for side in sides for row in range(6)]
    cells = (
        ["l " + " ".join(str(6 * side + row) for row in range(1, 7)) for side in sides]
        if kind != "strip"
        else [f"f {i} {i + 1} {i + 7} {i + 6}" for i in range(1, 6)]
    )
    path.write_text("\n".join(lines + cells))


def write_scene(folder: Path, kind: str, controls: bool, first_order: bool) -> None:
    if kind == "tail":
        run("lissom", "example", "tail", "-o", folder, "--json")
        mesh, keys = "'tail.mesh'\n[material]\nyoung = 5e4\n", ""
    else:
        write_mesh(folder / "mesh.obj", kind)
        mesh = f"'mesh.obj'\n{THIN}"
        keys = "model = 'network'\nautoencoder_steps = 100\nbasis = 16\n" * first_order
        keys += COLLIDERS * (kind == "strip" and not first_order)
    settings = SETTINGS.format(integrator="implicit-euler" if first_order else "verlet")
    (folder / "scene.toml").write_text(f"[mesh]\nfile = {mesh}{settings}{keys}{CONTROLS * controls}")


def jolt(positions: Array, angle: float) -> Array:
    """The part of the shift that is the driver's change of speed."""
    return np.asarray(about_z(angle).T @ (2 * positions[1] - positions[2] - positions[0]))


def about_z(angle: float) -> Array:
    return np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])


def features(positions: Array, angles: Array, world_axes: bool) -> Array:
    """From the last four poses, latest first, of a driver that turns about z."""
    if world_axes:
        return np.concatenate(
            [[*(positions[i] - positions[i + 1]), *about_z(angles[i]).ravel()] for i in range(3)]
        )
    shift = about_z(angles[0]).T @ (2 * positions[1] - positions[2] - positions[0] + STEP**2 * GRAVITY)
    last, before = angles[1] - angles[0], angles[2] - angles[0]
    return np.array([*shift, 0, 0, last, 0, 0, before - 2 * last])


def with_controls(plain: Array, positions: Array, angle: float) -> Array:
    air = 1 - np.exp(-DRAG * STEP)
    shift = plain[:3] + air * about_z(angle).T @ (STEP * WIND - (positions[1] - positions[2]))
    return np.array([*shift, *plain[3:], np.log(STIFFNESS), (1 - air) * np.expm1(-DAMPING * STEP)])


def disagreement(folder: Path, kind: str, recipe: str, controls: bool, first_order: bool) -> float:
    """The RMS distance between the two rollouts, as a share of the motion's."""
    write_scene(folder, kind, controls, first_order)
    run(
        "lissom",
        "bake",
        folder / "scene.toml",
        "-o",
        folder,
        "--onnx",
        "--recipe",
        recipe,
        "--threads",
        1,
        "--json",
    )

    times = np.arange(-300, 60) * STEP  # both settle during the first ten seconds
    wave = 1 - np.cos(5 * np.maximum(times, 0))
    positions, angles = np.outer(wave, [0.05, 0, 0.1]), 0.15 * wave
    table = np.column_stack([times, positions, 0 * wave, 0 * wave, np.sin(angles / 2), np.cos(angles / 2)])
    np.savetxt(folder / "m.csv", table, delimiter=",", header="t,x,y,z,qx,qy,qz,qw", comments="")
    flags = ["--stiffness", STIFFNESS, "--damping", DAMPING, "--wind", *WIND] * controls
    run(
        "lissom-run",
        folder / "model.lsm",
        "--motion",
        folder / "m.csv",
        "-o",
        folder / "m.npy",
        "--json",
        *flags,
    )
    played = np.load(folder / "m.npy")[-60:]

    session = onnxruntime.InferenceSession(folder / "model.onnx")
    last = before = np.zeros(session.get_inputs()[0].shape, np.float32)
    frames = []
    for frame in range(3, len(times)):
        recent = frame - np.arange(4)
        given = features(positions[recent], angles[recent], recipe == "paper")
        if controls:
            given = with_controls(given, positions[recent], angles[frame])
        inputs = {"last": last, "before": before, "features": given.astype(np.float32)[None]}
        if not first_order:
            inputs["jolt"] = jolt(positions[recent], angles[frame]).astype(np.float32)[None]
            breeze = about_z(angles[frame]).T @ (STEP * WIND - (positions[frame - 1] - positions[frame - 2]))
            inputs["breeze"] = breeze.astype(np.float32)[None]
        outputs = session.run(["next", "shape", "anchors"], inputs)
        (last, shape, anchors), before = outputs, last
        rotation = about_z(angles[frame])
        frames.append(
            (shape if recipe == "paper" else shape @ rotation.T) + anchors @ rotation.T + positions[frame]
        )
    local = np.stack(
        [(x - p) @ about_z(a) for x, p, a in zip(played, positions[-60:], angles[-60:], strict=True)]
    )
    return float(np.linalg.norm(np.array(frames[-60:]) - played) / np.linalg.norm(local - local.mean(axis=0)))


def main() -> None:
    worst = 0.0
    cases = [
        ("strip", "default", False, True),
        ("strands", "default", False, True),
        ("strip", "paper", False, True),
        ("strands", "default", True, True),
        ("strip", "default", True, False),
        ("groom", "default", True, False),
        ("tail", "default", True, False),
    ]
    for kind, recipe, controls, first_order in cases:
        with tempfile.TemporaryDirectory() as folder:
            share = disagreement(Path(folder), kind, recipe, controls, first_order)
        print(f"{kind=}, {recipe=}, {controls=}, {first_order=}: it differs by {share:.2%} of the motion")
        worst = max(worst, np.nan_to_num(share, nan=np.inf))
    sys.exit(0 if worst < 0.01 else 1)


if __name__ == "__main__":
    main()
