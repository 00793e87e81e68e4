"""Compares the default simulation of a tail, a strand bundle and a flap with a converged one."""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from commands import run
from numpy.typing import NDArray

Array = NDArray[np.float64]
RATE = 30  # Hz


def write_object(
    folder: Path, name: str, points: list[tuple[float, ...]], cells: list[str], keys: str
) -> Path:
    lines = ["v " + " ".join(map(str, point)) for point in points] + cells
    (folder / f"{name}.obj").write_text("\n".join(lines) + "\n")
    scene = folder / f"{name}.toml"
    scene.write_text(f'[mesh]\nfile = "{name}.obj"\n{keys}')
    return scene


def write_scenes(folder: Path) -> dict[str, Path]:
    tail = Path(run("lissom", "example", "tail", "-o", folder / "tail", "--force", "--json")["scene"])
    strands: list[tuple[float, ...]] = [
        ((0.03 + 0.05 * np.sin(s)) * np.cos(angle), -0.15 * s * s, (0.03 + 0.05 * np.sin(s)) * np.sin(angle))
        for angle in np.arange(8) * np.pi / 4
        for s in np.linspace(0, 1, 12) ** 0.7
    ]
    lines = ["l " + " ".join(str(12 * strand + i + 1) for i in range(12)) for strand in range(8)]
    flap: list[tuple[float, ...]] = [(0.02 * i - 0.06, -0.02 * j, 0.1) for j in range(11) for i in range(7)]
    quads = [f"f {v} {v + 1} {v + 8} {v + 7}" for v in range(1, 71) if v % 7 != 0]
    return {
        "tail": tail,
        "strands": write_object(folder, "strands", strands, lines, '[material]\npreset = "hair"\n'),
        "flap": write_object(
            folder, "flap", flap, quads, '[material]\npreset = "leather"\n[attach]\ntop = 0.15\n'
        ),
    }


def in_driver_frame(world: Array, poses: Array) -> Array:
    offsets = world - poses[:, None, 1:4]
    axis, cosine = -poses[:, None, 4:7], poses[:, None, 7:8]
    local: Array = offsets + 2 * np.cross(axis, np.cross(axis, offsets) + cosine * offsets)
    return local


def compare(shapes: Array, reference: Array) -> str:
    error = np.linalg.norm(shapes - reference) / np.linalg.norm(reference - reference.mean(axis=0))
    energy = np.square(np.diff(shapes, axis=0)).sum() / np.square(np.diff(reference, axis=0)).sum()
    return f"{error:.3f} / {energy:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("motion", type=Path)
    parser.add_argument("--reference-rate", type=int, default=7680, help="BDF2 steps a second")
    parser.add_argument("--only", nargs="+", choices=["tail", "strands", "flap"])
    options = parser.parse_args()
    folder = Path("out/convergence")
    run("lissom", "motion", options.motion, "--rate", RATE, "-o", folder / "motion.csv", "--json")
    poses = np.loadtxt(folder / "motion.csv", delimiter=",", skiprows=1)
    bdf2 = ["simulation.integrator='bdf2'", f"simulation.step={1 / RATE}"]
    variants = {
        "reference": [*bdf2, f"simulation.substeps={options.reference_rate // RATE}"],
        "reference at half the rate": [*bdf2, f"simulation.substeps={options.reference_rate // RATE // 2}"],
        "default": [],
        "implicit Euler": ["simulation.integrator='implicit-euler'", f"simulation.step={1 / 30}"],
    }

    def simulate(scene: Path, variant: str) -> tuple[Array, float]:
        output = scene.with_suffix(f".{variant}.npy")
        settings = [word for setting in variants[variant] for word in ("--set", setting)]
        flags = ["--motion", folder / "motion.csv", "--rate", RATE, "-o", output, "--json"]
        seconds = run("lissom", "simulate", scene, *flags, *settings)["seconds"]
        return in_driver_frame(np.load(output), poses), seconds

    print("Error / kinetic energy ratio against the reference, and the seconds that each took")
    for name, scene in write_scenes(folder).items():
        if options.only and name not in options.only:
            continue
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = list(pool.map(simulate, [scene] * len(variants), variants))
        for variant, (shapes, seconds) in zip(variants, results, strict=True):
            print(f"{name}, {variant}: {compare(shapes, results[0][0])}, {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
