"""Compares every joint in every frame with ufbx, on FBX files from Blender and on seeded ones.

The seeded ones have what Blender never writes: pivots, rotation orders, scale inheritance, layers
and curved keys. With arguments, it compares a character and a clip of your own.
"""

import argparse
import random
import struct
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import ufbx  # type: ignore[import-not-found]
from commands import run
from leave import run_and_leave
from numpy.typing import NDArray

Array = NDArray[np.float64]

MOST_MILLIMETRES, MOST_DEGREES = 1, 0.1
TICKS = 46186158000  # a second
ALIVE: list[Any] = []  # the ufbx wheel crashes when one of its objects is freed


def kept(value: Any) -> Any:
    ALIVE.append(value)
    return value


def expected_poses(file: Path, times: Array) -> dict[str, Array]:
    """By node, for the last animation: three axes and a place at each time, in metres with Y up."""
    scene = kept(ufbx.load_file(str(file)))
    stack = kept(kept(scene.anim_stacks)[len(scene.anim_stacks) - 1])
    settings, animation = kept(scene.settings), kept(stack.anim)
    axes = np.zeros((3, 3))
    for row, axis in enumerate(map(int, settings.axes)):
        axes[row, axis // 2] = -1 if axis % 2 else 1
    poses: dict[str, list[Array]] = {}
    for time in times:
        posed = kept(ufbx.evaluate_scene(scene, animation, stack.time_begin + time))
        for node in kept(list(kept(posed.nodes))):
            poses.setdefault(node.name, []).append(
                np.array(node.node_to_world) @ axes.T * settings.unit_meters
            )
    return {name: np.array(rows) for name, rows in poses.items()}


def misses(rows: Array, expected: Array) -> Array:
    """In millimetres and degrees. A row is a place and a quaternion."""
    left, _, right = np.linalg.svd(expected[:, :3])
    vector, w = rows[:, None, 3:6], rows[:, None, 6:]
    axes = np.eye(3) + 2 * np.cross(vector, np.cross(vector, np.eye(3)) + w * np.eye(3))
    chord = np.linalg.norm(axes - left @ right, axis=(1, 2)).max()
    distance = np.linalg.norm(rows[:, :3] - expected[:, 3], axis=1).max()
    return np.array([1000 * distance, np.degrees(2 * np.arcsin(min(1, chord / np.sqrt(8))))])


def judge(label: str, worst: Array) -> None:
    print(f"{label}: within {worst[0]:.4f} mm and {worst[1]:.4f} degrees of ufbx.", flush=True)
    assert worst[0] < MOST_MILLIMETRES and worst[1] < MOST_DEGREES


def check_character(character: Path, part: str, clip: Path, rate: int, folder: Path) -> None:
    scene, table = folder / "scene.toml", folder / "poses.csv"
    run("lissom", "init", character, "--part", part, "-o", scene, "--force", "--json")
    name = run("lissom", "inspect", clip, "--json")["clips"][-1]["name"]
    run(
        "lissom",
        "motion",
        scene,
        "--motion",
        clip,
        "--animation",
        name,
        "--rate",
        rate,
        "-o",
        table,
        "--json",
    )
    joints = [column.removesuffix(".x") for column in table.read_text().split("\n")[0].split(",")[1::7]]
    rows = np.loadtxt(table, delimiter=",", skiprows=1)
    expected = expected_poses(clip, np.arange(len(rows)) / rate)
    worst = [misses(rows[:, 1 + 7 * i : 8 + 7 * i], expected[joint]) for i, joint in enumerate(joints)]
    judge(f"{clip.name}, {len(joints)} joints in {len(rows)} frames", np.max(worst, axis=0))


def check_blenders_files(folder: Path) -> None:
    import bpy  # type: ignore[import-not-found]

    run("lissom", "example", "character", "-o", folder, "--json")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(folder / "character.glb"), disable_bone_shape=True)
    bpy.context.scene.render.fps, bpy.context.scene.frame_end = 30, 40
    rig = next(thing for thing in bpy.data.objects if thing.type == "ARMATURE")
    chance = random.Random(1)
    for frame in (1, 9, 20, 40):
        rig.location = [chance.uniform(-1, 1) for _ in range(3)]
        rig.keyframe_insert("location", frame=frame)
        for bone in rig.pose.bones:
            bone.rotation_quaternion = [1] + [chance.uniform(-0.8, 0.8) for _ in range(3)]
            bone.scale = [chance.uniform(0.9, 1.1) for _ in range(3)]
            for path in ("rotation_quaternion", "scale"):
                bone.keyframe_insert(path, frame=frame)
    options: dict[str, dict[str, object]] = {
        "default": {},
        "z-up": {"axis_up": "Z", "axis_forward": "X", "apply_scale_options": "FBX_SCALE_ALL"},
        "x-bones": {"primary_bone_axis": "X", "secondary_bone_axis": "-Y", "add_leaf_bones": False},
        "simplified": {"bake_anim_simplify_factor": 10, "bake_space_transform": True, "global_scale": 2},
    }
    for name, chosen in options.items():
        file = folder / f"blender-{name}.fbx"
        bpy.ops.export_scene.fbx(filepath=str(file), **chosen)
        check_character(file, "Skirt", file, 30, folder)


class SeededFile:
    """A chain of nodes in centimetres, with every property of a transform, under three layers."""

    NODES = 5

    def __init__(self, seed: int) -> None:
        self.chance = random.Random(seed)
        self.objects: list[str] = []
        self.links: list[str] = []
        stack = self.add("AnimationStack", "Clip", None, {"LocalStart": [0], "LocalStop": [2 * TICKS]})
        layers = [
            self.add(
                "AnimationLayer", "", stack, {"Weight": [self.chance.uniform(20, 100)], **self.layer_modes()}
            )
            for _ in range(3)
        ]
        node = 0
        for number in range(self.NODES):
            node = self.add("Model", f"n{number}", node, self.transform())
            # A layer keys all of a node or none: ufbx gives a missing property the next node's curve.
            for layer in [layers[0], *self.chance.sample(layers[1:], self.chance.randint(0, 2))]:
                for name, usual, size in (("Translation", 0, 20), ("Rotation", 0, 80), ("Scaling", 1, 0.1)):
                    self.animate(layer, node, f"Lcl {name}", usual, size)

    def text(self) -> str:
        header = "; FBX 7.4.0 project file\nFBXHeaderExtension: {\nFBXVersion: 7400\n}\n"
        axes = {"UpAxis": [1], "FrontAxis": [2], "CoordAxis": [0], "UnitScaleFactor": [1]}
        settings = self.properties(axes | {f"{axis}AxisSign": [1] for axis in ("Up", "Front", "Coord")})
        return (
            f"{header}GlobalSettings: {{\n{settings}}}\nObjects: {{\n{''.join(self.objects)}}}\n"
            f"Connections: {{\n{''.join(self.links)}}}\n"
        )

    def layer_modes(self) -> dict[str, list[int]]:
        modes = {"BlendMode": 3, "RotationAccumulationMode": 2, "ScaleAccumulationMode": 2}
        return {name: [self.chance.randrange(count)] for name, count in modes.items()}

    def transform(self) -> dict[str, Any]:
        names = ["PreRotation", "PostRotation", "Lcl Translation", "Lcl Rotation"]
        names += [kind + place for kind in ("Rotation", "Scaling") for place in ("Offset", "Pivot")]
        return {name: [self.chance.uniform(-60, 60) for _ in range(3)] for name in names} | {
            "RotationActive": [1],
            "RotationOrder": [self.chance.randrange(6)],
            "InheritType": [self.chance.randrange(3)],
        }

    @staticmethod
    def properties(values: dict[str, Any]) -> str:
        lines = [f'P: "{name}", "", "", "A",{",".join(map(str, value))}\n' for name, value in values.items()]
        return f"Properties70: {{\n{''.join(lines)}}}\n"

    def add(self, kind: str, name: str, parent: int | None, values: dict[str, Any], body: str = "") -> int:
        number = len(self.objects) + 1
        self.objects.append(f'{kind}: {number}, "{kind}::{name}", "" {{\n{self.properties(values)}{body}}}\n')
        if parent is not None:
            self.links.append(f'C: "OO",{number},{parent}\n')
        return number

    def animate(self, layer: int, node: int, name: str, usual: float, size: float) -> None:
        holder = self.add("AnimationCurveNode", "", layer, {f"d|{axis}": [usual] for axis in "XYZ"})
        self.links.append(f'C: "OP",{holder},{node}, "{name}"\n')
        for axis in self.chance.sample("XYZ", self.chance.randint(1, 3)):
            curve = self.add("AnimationCurve", "", None, {}, self.curve(usual, size))
            self.links.append(f'C: "OP",{curve},{holder}, "d|{axis}"\n')

    def curve(self, usual: float, size: float) -> str:
        """Its keys fall between frames, where a jump is on the same side for both readers."""
        chance = self.chance
        times = [(8 * tick + 3) * TICKS // 241 for tick in sorted(chance.sample(range(10, 50, 2), 4))]
        flags = [
            chance.choice([0x2, 0x102, 0x4, 0x408, 0x3000C08, 0x108, 0x2108, 0x6108, 0x208]) for _ in times
        ]
        data = []
        for flag in flags:
            weights = chance.randint(1000, 6000) << 16 | chance.randint(1000, 4000)
            reach = 0.5 if flag == 0x208 else size if flag & 0x400 else 0
            slopes = struct.unpack(
                "3i", struct.pack("3f", *(chance.uniform(-reach, reach) for _ in range(3)))
            )
            data += [*slopes[:2], slopes[2] if flag == 0x208 else weights, 0]
        arrays: dict[str, list[Any]] = {
            "KeyTime": times,
            "KeyValueFloat": [usual + chance.uniform(-size, size) for _ in times],
            "KeyAttrFlags": flags,
            "KeyAttrDataFloat": data,
            "KeyAttrRefCount": [1] * len(times),
        }
        text = "".join(
            f"{name}: *{len(row)} {{\na: {','.join(map(str, row))}\n}}\n" for name, row in arrays.items()
        )
        for side in ("Pre", "Post"):
            kind = chance.choice("CRM" if usual else "CRMA")
            text += f"{side}-Extrapolation: {{\nType: {kind}\nRepetition: {chance.choice([-1, 1, 2])}\n}}\n"
        return text


def check_seeded_files(folder: Path, count: int = 20) -> None:
    file, table = folder / "seeded.fbx", folder / "node.csv"
    worst = []
    for seed in range(count):
        file.write_text(SeededFile(seed).text())
        expected = expected_poses(file, np.arange(61) / 30)
        for name in (f"n{number}" for number in range(SeededFile.NODES)):
            run("lissom", "motion", file, "--joint", name, "--rate", 30, "-o", table, "--json")
            worst.append(misses(np.loadtxt(table, delimiter=",", skiprows=1)[:, 1:], expected[name]))
    judge(f"{count} seeded files", np.max(worst, axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--own", nargs=3, metavar=("CHARACTER", "PART", "CLIP"))
    parser.add_argument("--rate", type=int, default=30, help="of that clip's frames, in Hz")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if arguments.own:
            character, part, clip = arguments.own
            check_character(Path(character), part, Path(clip), arguments.rate, Path(name))
        else:
            check_seeded_files(Path(name))
            check_blenders_files(Path(name))


if __name__ == "__main__":
    run_and_leave(main)
