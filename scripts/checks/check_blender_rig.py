"""Runs inside Blender: exports a posed character, and checks what Lissom reads and simulates."""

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

# Blender 3.4's glTF exporter uses an alias that Debian's NumPy has dropped.
vars(np).setdefault("bool", bool)
TO_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
BONES = {"Hips": (0, 0, 0.9), "Chest": (0, 0.1, 1.2), "Head": (0.1, 0, 1.5)}
RATE = 30
FRAMES = 31


def add_armature() -> Any:
    bpy.ops.object.armature_add(location=(0.3, 0.2, 0), rotation=(0, 0, 0.5), enter_editmode=True)
    rig = bpy.context.object
    rig.data.edit_bones.remove(rig.data.edit_bones[0])
    parent = None
    for name, head in BONES.items():
        bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail, bone.parent = head, np.add(head, (0.05, 0.02, 0.25)), parent
        parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def add_parts(rig: Any) -> list[Any]:
    bpy.ops.mesh.primitive_grid_add(size=0.6, location=(0.3, 0.4, 1.1), rotation=(1.4, 0, 0.2))
    cape = bpy.context.object
    cape.name = "Cape"
    hips, chest = cape.vertex_groups.new(name="Hips"), cape.vertex_groups.new(name="Chest")
    for vertex in cape.data.vertices:
        share = 0.3 + 0.5 * vertex.co.y
        chest.add([vertex.index], share, "REPLACE")
        hips.add([vertex.index], 1 - share, "REPLACE")
    cape.parent = rig
    cape.modifiers.new("skin", "ARMATURE").object = rig
    bpy.ops.mesh.primitive_cone_add(radius1=0.15, depth=0.3, rotation=(0.3, 0, 0))
    hat = bpy.context.object
    hat.name = "Hat"
    hat.parent, hat.parent_type, hat.parent_bone = rig, "BONE", "Head"
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.12, location=(0.3, 0.2, 1.25))
    body = bpy.context.object
    body.name = "Body"
    body.vertex_groups.new(name="Hips").add(range(len(body.data.vertices)), 1, "REPLACE")
    body.parent = rig
    body.modifiers.new("skin", "ARMATURE").object = rig
    bpy.context.view_layer.update()
    return [cape, hat, body]


def animate(rig: Any) -> None:
    # At rest in frame 0, or Blender 3.4's glTF exporter misplaces a bone's child.
    for frame, amount in [(0, 0.0), (12, 1.0), (FRAMES - 1, -0.6)]:
        for index, bone in enumerate(rig.pose.bones):
            bone.rotation_quaternion = (1, 0.3 * amount, 0.1 * index * amount, -0.2 * amount)
            bone.keyframe_insert("rotation_quaternion", frame=frame)
        rig.pose.bones["Hips"].location = (0.2 * amount, 0, 0.1 * amount)
        rig.pose.bones["Hips"].keyframe_insert("location", frame=frame)


def bounds(thing: Any) -> Array:
    points = np.array([(thing.matrix_world @ vertex.co)[:] for vertex in thing.data.vertices]) @ TO_Y_UP.T
    return np.array([points.min(axis=0), points.max(axis=0)])


def head_track(rig: Any) -> Array:
    """Each frame's position, and rotation as w, x, y, z."""
    rows = []
    for frame in range(FRAMES):
        bpy.context.scene.frame_set(frame)
        world = rig.matrix_world @ rig.pose.bones["Head"].matrix
        rotation = type(world)(TO_Y_UP.tolist()) @ world.to_3x3()
        rows.append([*(TO_Y_UP @ world.translation), *rotation.to_quaternion()])
    return np.array(rows)


def export_character(folder: Path) -> list[Path]:
    bpy.context.scene.frame_set(12)  # an FBX keeps this pose in its nodes
    glb, y_up, z_up = (folder / name for name in ("rig.glb", "rig.fbx", "z-up.fbx"))
    # Normals and UVs would split vertices, which shifts the mean weight.
    bpy.ops.export_scene.gltf(filepath=str(glb), export_normals=False, export_texcoords=False)
    bpy.ops.export_scene.fbx(filepath=str(y_up), bake_anim_simplify_factor=0)
    bpy.ops.export_scene.fbx(
        filepath=str(z_up),
        bake_anim_simplify_factor=0,
        axis_up="Z",
        axis_forward="X",
        apply_scale_options="FBX_SCALE_ALL",
    )
    return [glb, y_up, z_up]


def check_bind_pose(file: Path, places: dict[str, Array], boxes: dict[str, Array]) -> None:
    facts = run("lissom", "inspect", file, "--json")
    joints = {joint["name"]: joint for joint in facts["joints"]}
    parts = {part["name"]: part for part in facts["parts"]}
    for name, place in places.items():
        np.testing.assert_allclose(joints[name]["position"], place, atol=1e-4, err_msg=name)
    for name, box in boxes.items():
        np.testing.assert_allclose([parts[name]["min"], parts[name]["max"]], box, atol=1e-4, err_msg=name)
    assert joints["Head"]["parent"] == "Chest"
    assert parts["Hat"]["joint"] == "Head"
    assert abs(joints["Chest"]["weight"] / parts["Cape"]["vertices"] - 0.3) < 1e-3


def check_motion(file: Path, expected: Array) -> None:
    csv = file.with_suffix(".csv")
    run("lissom", "motion", file, "--joint", "Head", "--rate", RATE, "-o", csv, "--json")
    track = np.loadtxt(csv, delimiter=",", skiprows=1)
    np.testing.assert_allclose(track[:, 1:4], expected[:, :3], atol=1e-4)
    np.testing.assert_allclose(np.abs((track[:, [7, 4, 5, 6]] * expected[:, 3:]).sum(axis=1)), 1, atol=1e-6)


def simulate_cape(file: Path) -> Array:
    scene, trajectory = file.with_suffix(".toml"), file.with_suffix(".npy")
    run("lissom", "init", file, "--part", "Cape", "-o", scene, "--force", "--json")
    # At full speed the cape whips about, and chaos magnifies the files' rounding past 1% within a second.
    run("lissom", "simulate", scene, "--motion", file, "--time-scale", 3, "-o", trajectory, "--json")
    return np.array(np.load(trajectory), dtype=np.float64)


def check_same_simulation(file: Path, frames: Array, expected: Array) -> None:
    """Each format orders the vertices in its own way."""
    order = np.linalg.norm(expected[0][:, None] - frames[0][None], axis=2).argmin(axis=1)
    error = np.linalg.norm(frames[:, order] - expected) / np.linalg.norm(expected - expected.mean(axis=0))
    assert error < 0.01, f"{file.name} simulates {error:.1%} differently from the GLB"


def main() -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps, scene.frame_start, scene.frame_end = RATE, 0, FRAMES - 1
    rig = add_armature()
    boxes = {part.name: bounds(part) for part in add_parts(rig)}
    places = {bone.name: TO_Y_UP @ (rig.matrix_world @ bone.head_local) for bone in rig.data.bones}
    animate(rig)
    track = head_track(rig)
    with tempfile.TemporaryDirectory() as name:
        files = export_character(Path(name))
        from_glb = simulate_cape(files[0])
        for file in files[1:]:
            check_same_simulation(file, simulate_cape(file), from_glb)
        for file in files:
            check_bind_pose(file, places, boxes)
            check_motion(file, track)
            print(f"{file.name} has Blender's bind pose, weights and motion.")


if __name__ == "__main__":
    main()
