"""Runs inside Blender: takes a textured mesh through Lissom in each format, and checks the result."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import-not-found]
import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).parents[1]))
from commands import run  # noqa: E402

MOTION = Path(__file__).resolve().parents[2] / "tests/fixtures/sway.csv"
# Blender 3.4's glTF importer uses an alias that Debian's NumPy has dropped.
vars(np).setdefault("bool", bool)


def export_textured_monkey(folder: Path) -> list[Path]:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.mesh.primitive_monkey_add(size=0.3)  # open at the eyes, which are separate parts
    image = bpy.data.images.new("grid", 32, 32)
    image.generated_type = "COLOR_GRID"
    image.filepath_raw = str(folder / "grid.png")
    image.save()
    material = bpy.data.materials.new("painted")
    material.use_nodes = True
    texture = material.node_tree.nodes.new("ShaderNodeTexImage")
    texture.image = image
    material.node_tree.links.new(texture.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs[0])
    bpy.context.object.data.materials.append(material)
    files = [folder / f"monkey.{extension}" for extension in ("glb", "obj", "fbx")]
    bpy.ops.export_scene.gltf(filepath=str(files[0]))
    bpy.ops.wm.obj_export(filepath=str(files[1]), path_mode="RELATIVE")
    bpy.ops.export_scene.fbx(filepath=str(files[2]), path_mode="COPY", embed_textures=True)
    return files


def uv_rows(mesh: Any) -> NDArray[np.float64]:
    return np.array([corner.uv[:] for corner in mesh.uv_layers[0].data])


def farthest_from(points: NDArray[np.float64], others: NDArray[np.float64]) -> float:
    return float(np.linalg.norm(points[:, None] - others[None], axis=2).min(axis=1).max())


def check_round_trip(mesh_file: Path, uvs: NDArray[np.float64]) -> None:
    scene, glb, frames = (mesh_file.with_suffix(suffix) for suffix in (".toml", ".out.glb", ".npy"))
    run("lissom", "init", mesh_file, "-o", scene, "--kind", "solid", "--force", "--json")
    options = (
        scene,
        "--set",
        "mesh.budget=300",
        "--set",
        "mesh.rotate=[0,0,0]",
        "--set",
        f"simulation.step={1 / 30}",
        "--motion",
        MOTION,
        "--json",
    )
    run("lissom", "animate", *options, "-o", glb)
    run("lissom", "simulate", *options, "-o", frames)
    expected = np.load(frames) @ np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])  # Blender has Z up

    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps = 30
    bpy.ops.import_scene.gltf(filepath=str(glb))
    (thing,) = bpy.context.scene.objects
    shapes = []
    for frame in range(0, len(expected), 7):
        bpy.context.scene.frame_set(frame)
        posed = thing.evaluated_get(bpy.context.evaluated_depsgraph_get())
        shapes.append(np.array([vertex.co[:] for vertex in posed.data.vertices]))
        world = np.array([(posed.matrix_world @ vertex.co)[:] for vertex in posed.data.vertices])
        assert farthest_from(world, expected[frame]) < 3e-4, f"frame {frame} differs"
    assert np.ptp(np.array(shapes), axis=0).max() > 2e-3, "the mesh does not deform"
    assert farthest_from(uvs, uv_rows(thing.data)) < 1e-4, "the UVs differ"
    assert [material.name for material in thing.data.materials] == ["painted"]
    assert [image.size[:] for image in bpy.data.images] == [(32, 32)]
    print(f"{mesh_file.name} comes back animated, with its UVs and material.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        files = export_textured_monkey(Path(name))
        uvs = uv_rows(bpy.context.object.data)
        for file in files:
            check_round_trip(file, uvs)


if __name__ == "__main__":
    main()
