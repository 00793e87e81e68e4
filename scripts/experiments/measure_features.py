"""Bakes the examples of contact and controls, with and without them, for docs/results.md."""

import argparse
from pathlib import Path

import numpy as np
from commands import Json, run

NO_CONTROLS = ["controls.stiffness=1", "controls.damping=0", "controls.wind=0"]
NO_CONTACT = ["contact.enabled=false"]
WINDS = 16
HIGHEST_WIND = 5  # m/s
TIMING_ROUNDS = 15


def bake(folder: Path, variant: str, settings: list[str]) -> Json:
    scene = folder / "scene.toml"
    overrides = (f"--set={line}" for line in settings)
    return run("lissom", "bake", scene, "-o", folder / variant, "--threads", 1, "--json", *overrides)


def print_quality(name: str, report: Json) -> None:
    line = f"{name}: error {report['relative_error']:.3f}, energy {report['kinetic_energy_ratio']:.2f}"
    if contact := report.get("contact"):
        line += f", {contact['share_clear']:.3%} clear, deepest {1000 * contact['deepest_m']:.1f} mm"
    print(line, flush=True)


def print_cost(folder: Path) -> None:
    """The two models take turns, so that the machine's drift affects both."""
    times = np.array(
        [
            [
                run("lissom-run", folder / v / "model.lsm", "--bench", "--json")["total_us"]
                for v in ("full", "plain")
            ]
            for _ in range(TIMING_ROUNDS)
        ]
    )
    full, plain = np.median(times, axis=0)
    ratio = np.median(times[:, 0] / times[:, 1])
    print(f"{folder.name}: {full:.1f} against {plain:.1f} us, median ratio {ratio:.2f}")


def print_settling(folder: Path, size: float) -> None:
    """The wind rises over the first second and blows for 20 more."""
    motion, simulated, played = (folder / name for name in ("wind.csv", "simulated.npy", "played.npy"))
    random = np.random.default_rng(0)
    shares = []
    for direction in random.normal(size=(WINDS, 3)):
        wind = random.uniform(0.3, 1) * HIGHEST_WIND * direction / np.linalg.norm(direction)
        steady = ",".join(map(str, wind))
        motion.write_text(
            f"t,x,y,z,wind_x,wind_y,wind_z\n0,0,0,0,0,0,0\n1,0,0,0,{steady}\n21,0,0,0,{steady}\n"
        )
        run("lissom", "simulate", folder / "scene.toml", "--motion", motion, "-o", simulated, "--json")
        run("lissom-run", folder / "full/model.lsm", "--motion", motion, "-o", played, "--json")
        truth = np.load(simulated)
        moved = np.linalg.norm(truth[-1] - truth[0], axis=1)
        missed = np.linalg.norm(np.load(played)[-30:] - truth[-30:], axis=2)
        shares.append([moved.max() / size, np.sqrt(np.mean(missed**2)) / size, missed.max() / size])
    for name, values in zip(("moved", "RMS miss", "worst vertex"), np.sort(shares, axis=0).T, strict=True):
        print(f"steady wind, {name}, % of size:", " ".join(f"{100 * value:.1f}" for value in values))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    root = parser.parse_args().folder
    for name in ("hair-on-head", "cape", "tail-slider"):
        folder = root / name
        run("lissom", "example", name, "-o", folder, "--force", "--json")
        report = bake(folder, "full", [])
        print_quality(name, report)
        print_quality(f"{name}, plain", bake(folder, "plain", NO_CONTACT + NO_CONTROLS))
        if name == "cape":
            print_quality("cape, wind without contact", bake(folder, "no-contact", NO_CONTACT))
            print_settling(folder, report["object_size_m"])
        print_cost(folder)


if __name__ == "__main__":
    main()
