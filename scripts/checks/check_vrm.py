"""Has the VRM add-on for Blender write an avatar of each version, bakes it, and loads the results there.

With arguments, it only loads those files and prints what the add-on finds in them.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import-not-found]
from commands import Json, run
from leave import run_and_leave


def clear() -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.preferences.addon_enable(module="io_scene_vrm")


def armature() -> Any:
    return next(thing for thing in bpy.data.objects if thing.type == "ARMATURE")


def add_chain(rig: Any, name: str, parent: str, start: tuple[float, float, float]) -> list[str]:
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    names = [f"{name}{number}" for number in range(3)]
    for number, own in enumerate(names):
        bone = rig.data.edit_bones.new(own)
        bone.head, bone.tail = [(*start[:2], start[2] - 0.15 * step) for step in (number, number + 1)]
        bone.parent = rig.data.edit_bones[names[number - 1] if number else parent]
    bpy.ops.object.mode_set(mode="OBJECT")
    return names


def write_avatar(source: Path, version: str, file: Path) -> None:
    """The example, with its hair on a spring chain and in an expression, and a chain without skin."""
    clear()
    bpy.ops.import_scene.gltf(filepath=str(source), disable_bone_shape=True)
    rig, hair = armature(), bpy.data.objects["Hair"]
    chains = [add_chain(rig, "Hair", "head", (0, 0.12, 1.6)), add_chain(rig, "Charm", "hips", (0.2, 0, 0.9))]
    groups = [hair.vertex_groups.new(name=name) for name in chains[0]]
    for vertex in hair.data.vertices:
        if vertex.co.z < 1.6:
            hair.vertex_groups["head"].remove([vertex.index])
            groups[min(int((1.6 - vertex.co.z) / 0.15), 2)].add([vertex.index], 1, "REPLACE")
    hair.shape_key_add(name="Basis")
    for point in hair.shape_key_add(name="Puff").data:
        point.co.y += 0.02

    vrm = rig.data.vrm_addon_extension
    vrm.spec_version = version
    # The example's joints are named for their roles.
    if version == "1.0":
        for role, bone in vrm.vrm1.humanoid.human_bones.human_bone_name_to_human_bone().items():
            bone.node.bone_name = role.value if role.value in rig.data.bones else ""
        bind = vrm.vrm1.expressions.preset.happy.morph_target_binds.add()
        bind.node.mesh_object_name, bind.index = "Hair", "Puff"
        flag = vrm.vrm1.first_person.mesh_annotations.add()
        flag.node.mesh_object_name, flag.type = "Hair", "thirdPersonOnly"
        for chain in chains:
            joints = vrm.spring_bone1.springs.add().joints
            for name in chain:
                joints.add().node.bone_name = name
    else:
        for bone in vrm.vrm0.humanoid.human_bones:
            bone.node.bone_name = bone.bone if bone.bone in rig.data.bones else ""
        group = vrm.vrm0.blend_shape_master.blend_shape_groups.add()
        group.name, bind = "Puffed", group.binds.add()
        bind.mesh.mesh_object_name, bind.index = "Hair", "Puff"
        flag = vrm.vrm0.first_person.mesh_annotations.add()
        flag.mesh.mesh_object_name, flag.first_person_flag = "Hair", "ThirdPersonOnly"
        for chain in chains:
            vrm.vrm0.secondary_animation.bone_groups.add().bones.add().bone_name = chain[0]
    assert bpy.ops.export_scene.vrm(filepath=str(file)) == {"FINISHED"}


def loaded(file: Path) -> Json:
    clear()
    assert bpy.ops.import_scene.vrm(filepath=str(file)) == {"FINISHED"}
    vrm = armature().data.vrm_addon_extension
    if vrm.spec_version == "1.0":
        expressions = vrm.vrm1.expressions.all_name_to_expression_dict().values()
        binds = [
            (bind.node, bind.index) for expression in expressions for bind in expression.morph_target_binds
        ]
        flags = [(flag.node, flag.type) for flag in vrm.vrm1.first_person.mesh_annotations]
        springs = [spring.joints[0].node.bone_name for spring in vrm.spring_bone1.springs]
    else:
        binds = [
            (bind.mesh, bind.index)
            for group in vrm.vrm0.blend_shape_master.blend_shape_groups
            for bind in group.binds
        ]
        flags = [(flag.mesh, flag.first_person_flag) for flag in vrm.vrm0.first_person.mesh_annotations]
        springs = [
            bone.bone_name for group in vrm.vrm0.secondary_animation.bone_groups for bone in group.bones
        ]
    # By their data's names, since Blender renames the object of a mesh whose weights are animated.
    meshes = {thing.name: thing.data for thing in bpy.data.objects if thing.type == "MESH"}
    for mesh, key in binds:
        assert key in meshes[mesh.mesh_object_name].shape_keys.key_blocks
    return {
        "binds": {(meshes[mesh.mesh_object_name].name, key) for mesh, key in binds},
        "flags": {(meshes[mesh.mesh_object_name].name, kind) for mesh, kind in flags},
        "springs": springs,
        "meshes": {mesh.name for mesh in meshes.values()},
        "triangles": sum(len(mesh.polygons) for mesh in meshes.values()),
    }


def check(version: str, folder: Path) -> None:
    avatar, scene = folder / "avatar.vrm", folder / "avatar.toml"
    write_avatar(folder / "character.glb", version, avatar)
    source = loaded(avatar)
    assert source["springs"] == ["Hair0", "Charm0"] and source["binds"] == {("Hair", "Puff")}, source
    for choice in (["--part", "Hair"], ["--bones", "Hair0"]):
        run("lissom", "init", avatar, *choice, "-o", scene, "--force", "--json")
        run("lissom", "bake", scene, "-o", folder / "baked", "--draft", "--force", "--json")
        run("lissom", "animate", scene, "--seconds", 1, "-o", folder / "baked/played.vrm", "--json")
        for name in ("model.vrm", "model-bones.vrm", "played.vrm"):
            found = loaded(folder / "baked" / name)
            pieces = found["meshes"] - source["meshes"]
            expected = source | {"springs": ["Charm0"], "meshes": source["meshes"] | pieces}
            for key in ("binds", "flags"):
                expected[key] = source[key] | {
                    (piece, kind) for mesh, kind in source[key] if mesh == "Hair" for piece in pieces
                }
            assert found == expected, (version, choice, name, found, expected)
        print(f"VRM {version}, {' '.join(choice)}: the add-on finds all but the hair's springs.", flush=True)


def main() -> None:
    for file in sys.argv[1:]:
        print(file, loaded(Path(file)))
    if len(sys.argv) > 1:
        return
    with tempfile.TemporaryDirectory() as name:
        run("lissom", "example", "character", "-o", name, "--json")
        for version in ("1.0", "0.0"):
            check(version, Path(name))


if __name__ == "__main__":
    run_and_leave(main)
