"""Draws frames of trajectories side by side, one row for each, following the driver."""

import argparse
import re
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

COLOURS = [(0.55, 0.6, 0.68), (0.95, 0.55, 0.25), (0.4, 0.7, 0.5)]


def read_cells(mesh: Path) -> tuple[NDArray[np.int64], list[list[int]]]:
    """The surface triangles and the strands of a Medit, TetGen or OBJ file."""
    if mesh.suffix == ".obj":
        rows = [line.split() for line in mesh.read_text().splitlines() if line.startswith(("f ", "l "))]
        cells = [(row[0], [int(word.split("/")[0]) - 1 for word in row[1:]]) for row in rows]
        return np.array([c[:3] for kind, c in cells if kind == "f"]), [c for kind, c in cells if kind == "l"]
    if mesh.suffix == ".mesh":
        words = re.sub("#.*", "", mesh.read_text()).split("Tetrahedra")[1].split()
        tets = np.array(words[1 : 1 + 5 * int(words[0])], dtype=np.int64).reshape(-1, 5)[:, :4] - 1
    else:
        tets = np.loadtxt(mesh.with_suffix(".ele"), skiprows=1, usecols=(1, 2, 3, 4), dtype=np.int64)
        tets -= tets.min()
    faces = np.sort(np.concatenate([np.delete(tets, corner, axis=1) for corner in range(4)]), axis=1)
    distinct, uses = np.unique(faces, axis=0, return_counts=True)
    return distinct[uses == 1], []


def draw(
    axes: Axes, points: NDArray[np.float64], triangles: NDArray[np.int64], strands: list[list[int]], row: int
) -> None:
    colour = COLOURS[row % len(COLOURS)]
    axes.add_collection(
        LineCollection([points[strand, :2] for strand in strands], colors=[colour], linewidths=0.7)
    )
    if len(triangles) > 0:
        corners = points[triangles[np.argsort(points[triangles, 2].sum(axis=1))]]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        light = np.abs(normals @ [0.3, 0.5, 0.81]) / np.linalg.norm(normals, axis=1)
        shades = np.outer(0.35 + 0.65 * light, colour)
        axes.add_collection(
            PolyCollection(list(corners[:, :, :2]), facecolors=shades, edgecolors=shades, linewidths=0.3)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", type=Path)
    parser.add_argument("trajectories", type=Path, nargs="+", help=".npy files; their names label the rows")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--frames", type=int, nargs="+", default=[0, 20, 40, 60, 80, 100, 120, 140])
    parser.add_argument("--view", type=float, default=25, help="degrees about the vertical")
    options = parser.parse_args()
    triangles, strands = read_cells(options.mesh)
    cosine, sine = np.cos(np.radians(options.view)), np.sin(np.radians(options.view))
    camera = np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]])
    runs = np.stack([np.load(path, mmap_mode="r")[options.frames] @ camera for path in options.trajectories])
    runs -= (runs[:1].min(axis=2, keepdims=True) + runs[:1].max(axis=2, keepdims=True)) / 2
    reach = 1.05 * np.abs(runs[0, ..., :2]).max()
    rows, columns = runs.shape[:2]
    figure = Figure(figsize=(1.6 * columns, 1.7 * rows), layout="constrained")
    for row, column in np.ndindex(rows, columns):
        axes = figure.add_subplot(rows, columns, row * columns + column + 1, aspect=1, frame_on=False)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xticks=[], yticks=[])
        axes.set_title(f"frame {options.frames[column]}" if row == 0 else "", fontsize=9)
        axes.set_ylabel(options.trajectories[row].stem if column == 0 else "")
        draw(axes, runs[row, column], triangles, strands, row)
    figure.savefig(options.output, dpi=90)


if __name__ == "__main__":
    main()
