"""Runs inside Blender: evaluates a character that Lissom wrote, and compares it with the runtime's vertices.

After `--`, SCENE MODEL MOTION name a bake of your own. Otherwise it bakes the example's skirt briefly, and
the same from an FBX.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import-not-found]
import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).parents[1]))
from commands import run  # noqa: E402

Array = NDArray[np.float64]

# Blender 3.4's glTF importer uses an alias that Debian's NumPy has dropped.
vars(np).setdefault("bool", bool)
TO_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
BRIEF = ["--set=motion.frames=2400", "--set=train.integrator_steps=400"]
MOST_ERROR = {"morph targets": 0.03, "bones": 0.15}  # of the motion; both are fitted


def load(file: Path, rate: int) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps = rate
    bpy.ops.import_scene.gltf(filepath=str(file))


def is_driven(mesh: Any) -> bool:
    keys = mesh.data.shape_keys.key_blocks if mesh.data.shape_keys else []
    return any(item.name.startswith("Lissom_") for item in [*keys, *mesh.vertex_groups])


def evaluated(frames: range) -> Array:
    """Of the meshes that Lissom's targets or bones move."""
    meshes = [thing for thing in bpy.data.objects if thing.type == "MESH" and is_driven(thing)]
    shapes = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        things = [mesh.evaluated_get(bpy.context.evaluated_depsgraph_get()) for mesh in meshes]
        shapes.append(
            [(thing.matrix_world @ vertex.co)[:] for thing in things for vertex in thing.data.vertices]
        )
    return np.array(np.array(shapes) @ TO_Y_UP.T, dtype=np.float64)


def matched(shapes: Array, expected: Array) -> Array:
    """Blender numbers the vertices in its own way. Each of ours gets the one whose path is nearest."""
    paths, wanted = (x.transpose(1, 0, 2).reshape(x.shape[1], -1) for x in (shapes, expected))
    return shapes[:, ((paths**2).sum(axis=1) - 2 * wanted @ paths.T).argmin(axis=1)]


def check(scene: Path, model: Path, motion: Path, folder: Path) -> None:
    rate = round(1 / run("lissom", "inspect", model, "--json")["step"])
    run("lissom-run", model, "--motion", motion, "-o", folder / "played.npy", "--json")
    played = np.load(folder / "played.npy").astype(np.float64)
    frames = range(0, len(played), max(1, len(played) // 60))
    size = float(np.sqrt(motion_in_frame(played, model, motion, rate, folder).var(axis=0).sum(axis=1).mean()))
    for kind, flags in (("morph targets", []), ("bones", ["--bones"])):
        file = folder / "animated.glb"
        run("lissom", "animate", scene, "--model", model, "--motion", motion, "-o", file, "--json", *flags)
        load(file, rate)
        misses = matched(evaluated(frames), played[frames]) - played[frames]
        error = float(np.sqrt((misses**2).sum(axis=2).mean())) / size
        print(f"{scene.name}: in Blender, {kind} are {error:.2%} of the motion from the runtime's vertices.")
        assert error < MOST_ERROR[kind]


def motion_in_frame(played: Array, model: Path, motion: Path, rate: int, folder: Path) -> Array:
    """In the frame of the joint that the part hangs on."""
    joint = run("lissom", "inspect", model, "--json")["joints"][0]["name"]
    run("lissom", "motion", motion, "--joint", joint, "--rate", rate, "-o", folder / "frame.csv", "--json")
    poses = np.loadtxt(folder / "frame.csv", delimiter=",", skiprows=1)[: len(played), None]
    points, back, w = played - poses[..., 1:4], -poses[..., 4:7], poses[..., 7:]
    turned: Array = points + 2 * np.cross(back, np.cross(back, points) + w * points)
    return turned


def check_example(folder: Path) -> None:
    run("lissom", "example", "character", "-o", folder, "--json")
    load(folder / "character.glb", 30)
    bpy.ops.export_scene.fbx(filepath=str(folder / "character.fbx"))
    run("lissom", "init", folder / "character.fbx", "--part", "Skirt", "-o", folder / "fbx.toml", "--json")
    for scene in (folder / "scene.toml", folder / "fbx.toml"):
        run("lissom", "bake", scene, "-o", folder, "--force", "--json", *BRIEF)
        run("lissom", "motion", scene, "--seconds", 4, "--held-out", "-o", folder / "held.csv", "--json")
        check(scene, folder / "model.lsm", folder / "held.csv", folder)
        load(folder / "model.glb", 30)
        assert {"Body", "Hair", "Skirt"} <= {thing.name for thing in bpy.data.objects if thing.type == "MESH"}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        if "--" in sys.argv:
            scene, model, motion = map(Path, sys.argv[sys.argv.index("--") + 1 :])
            check(scene, model, motion, Path(name))
        else:
            check_example(Path(name))


if __name__ == "__main__":
    main()
