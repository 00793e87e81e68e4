"""Times `lissom inspect` on sheets of two sizes in each kind of format, for docs/results.md."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

LISSOM = Path(__file__).resolve().parents[2] / "build/bin/lissom"
WIDTH = 250
SIZES = (50_000, 500_000)

Points = NDArray[np.float32]
Faces = NDArray[np.uint32]


def sheet(width: int, height: int) -> tuple[Points, Faces]:
    y, x = np.divmod(np.arange(width * height), width)
    corners = np.flatnonzero((x < width - 1) & (y < height - 1))[:, None]
    faces = np.concatenate([corners + np.array([0, 1, width]), corners + np.array([1, width + 1, width])])
    return (np.column_stack([x, y, x % 2]) / 1000).astype(np.float32), faces.astype(np.uint32)


def rows(pattern: str, values: Points | Faces) -> str:
    return (f"{pattern}\n" * len(values)) % tuple(values.ravel().tolist())


def obj(points: Points, faces: Faces) -> bytes:
    return (rows("v %g %g %g", points) + rows("f %d %d %d", faces + 1)).encode()


def off(points: Points, faces: Faces) -> bytes:
    return (
        f"OFF\n{len(points)} {len(faces)} 0\n{rows('%g %g %g', points)}{rows('3 %d %d %d', faces)}".encode()
    )


def medit(points: Points, faces: Faces) -> bytes:
    return (
        f"MeshVersionFormatted 1\nDimension 3\nVertices\n{len(points)}\n{rows('%g %g %g 0', points)}"
        f"Triangles\n{len(faces)}\n{rows('%d %d %d 0', faces + 1)}End\n"
    ).encode()


def vtk(points: Points, faces: Faces) -> bytes:
    return (
        f"# vtk DataFile Version 2.0\nsheet\nASCII\nDATASET POLYDATA\nPOINTS {len(points)} float\n"
        f"{rows('%g %g %g', points)}POLYGONS {len(faces)} {4 * len(faces)}\n{rows('3 %d %d %d', faces)}"
    ).encode()


def ply(points: Points, faces: Faces) -> bytes:
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uint uint vertex_indices\nend_header\n"
    )
    return header.encode() + points.tobytes() + np.insert(faces, 0, 3, axis=1).tobytes()


def stl(points: Points, faces: Faces) -> bytes:
    corners = points[faces].reshape(-1, 9).view(np.uint8)
    return bytes(80) + np.uint32(len(faces)).tobytes() + np.pad(corners, ((0, 0), (12, 2))).tobytes()


def glb(points: Points, faces: Faces) -> bytes:
    bounds = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "buffers": [{"byteLength": points.nbytes + faces.nbytes}],
        "bufferViews": [
            {"buffer": 0, "byteLength": points.nbytes},
            {"buffer": 0, "byteOffset": points.nbytes, "byteLength": faces.nbytes},
        ],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": len(points), "type": "VEC3", **bounds},
            {"bufferView": 1, "componentType": 5125, "count": faces.size, "type": "SCALAR"},
        ],
    }
    text = json.dumps(document).encode()
    chunks = ((b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", points.tobytes() + faces.tobytes()))
    body = b"".join(np.uint32(len(data)).tobytes() + kind + data for kind, data in chunks)
    return b"glTF" + np.array([2, 12 + len(body)], np.uint32).tobytes() + body


WRITERS: dict[str, Callable[[Points, Faces], bytes]] = {
    "obj": obj,
    "off": off,
    "mesh": medit,
    "vtk": vtk,
    "ply": ply,
    "stl": stl,
    "glb": glb,
}


def cost(path: Path) -> NDArray[np.float64]:
    """Seconds and peak megabytes. A child would inherit this process's own peak, so GNU time starts it."""
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", LISSOM, "inspect", path], capture_output=True, check=True
    )
    return np.array([time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024])


def main() -> None:
    sheets = [sheet(2, 2), *(sheet(WIDTH, size // WIDTH) for size in SIZES)]
    print("| Format | ms | MB | Ten times as large: ms | MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in WRITERS.items():
            path = Path(folder) / f"sheet.{suffix}"
            costs = []
            for points, faces in sheets:
                path.write_bytes(write(points, faces))
                costs.append(np.min([cost(path) for _ in range(3)], axis=0))
            columns = ((own - costs[0]) * [1000, 1] for own in costs[1:])
            print(f"| `.{suffix}` |", *(f"{ms:.0f} | {mb:.0f} |" for ms, mb in columns))


if __name__ == "__main__":
    main()
