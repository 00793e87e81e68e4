"""Bakes the paper's recipe at its full budget through a farm, and writes results.json and steps.png."""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from commands import Json, run, write_json
from matplotlib.figure import Figure

# An epoch at the paper's batch of 500 is so many equal batches of these sizes.
BATCHES = {"cloth": 375, "beam": 100, "hair-translation": 400, "armadillo": 390}
SUPERVISED = "loss = 'supervised'"
# Each is one change to the recipe, and trains three integrators on one autoencoder.
ABLATIONS = {
    "beam": {"no-noise": "noise = 0", "supervised": SUPERVISED},
    "hair-translation": {"no-balancing": "balancing = false"},
    "armadillo": {"no-noise": "noise = 0", "supervised": SUPERVISED},
}


@dataclass
class Bake:
    scene: str
    variant: str = ""
    change: str = ""
    seed: int = 0

    @property
    def name(self) -> str:
        return "-".join(str(word) for word in (self.scene, self.variant, self.seed) if word)

    def table(self) -> str:
        seed = f"integrator_seed = {self.seed}" if self.seed else ""
        keys = ["recipe = 'paper'", f"batch = {BATCHES[self.scene]}", self.change, seed]
        settings = ", ".join(key for key in keys if key)
        place = f"name = '{self.name}'\nscene = '{self.scene}/scene.toml'"
        return f"[[asset]]\n{place}\nset.train = {{ {settings} }}\n"


def planned_bakes(scenes: list[str], ablated: list[str]) -> list[Bake]:
    bakes = [Bake(scene) for scene in scenes]
    for scene in ablated:
        for variant, change in {"": "", **ABLATIONS[scene]}.items():
            bakes += [Bake(scene, variant, change, seed) for seed in range(3) if variant or seed]
    return bakes


def final_miss_mm(folder: Path, bake: Bake, model: Path) -> float:
    """The RMS distance from the simulation over the last 100 frames of play.csv."""
    home = folder / bake.scene
    motion, simulated, played = home / "play.csv", home / "simulated.npy", model.with_name("played.npy")
    if not simulated.exists():
        run("lissom", "simulate", home / "scene.toml", "--motion", motion, "-o", simulated, "--json")
    run("lissom-run", model, "--motion", motion, "-o", played, "--json")
    gaps = (np.load(played).astype(np.float64) - np.load(simulated))[-100:]
    return float(1000 * np.sqrt((gaps**2).sum(axis=2).mean()))


def measure(folder: Path, bake: Bake) -> Json:
    job = folder / "farm/jobs" / bake.name / "default"
    report = json.loads((job / "report.json").read_text())
    rows = [json.loads(line) for line in (job / "metrics.jsonl").read_text().splitlines()]
    result: Json = {key: report[key] for key in ("relative_error", "kinetic_energy_ratio")}
    result["final_miss_mm"] = final_miss_mm(folder, bake, job / "model.lsm")
    result["validation"] = {row["step"]: row["validation_error"] for row in rows if "validation_error" in row}
    if bake.name == bake.scene:
        layers = job / "layers.json"
        if not layers.exists():
            scene = folder / bake.scene / "scene.toml"
            write_json(layers, run("paper_layers", scene, job, folder / "farm/takes"))
        result["layers"] = json.loads(layers.read_text())
    return result


def plot(results: Json, scenes: list[str], path: Path) -> None:
    figure = Figure(figsize=(7, 3.5), layout="constrained")
    axes = figure.add_subplot(xlabel="integrator steps", ylabel="validation error", yscale="log")
    for scene in scenes:
        curve = results[scene]["validation"]
        axes.plot(list(curve), [error or np.nan for error in curve.values()], marker=".", label=scene)
    axes.legend()
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--armadillo", type=Path, help="a tetrahedral Stanford armadillo; else it is left out"
    )
    parser.add_argument(
        "--ablate", nargs="*", choices=ABLATIONS, help="default: every scene that has ablations"
    )
    parser.add_argument("--output", type=Path, default=Path("out/paper-full"))
    options = parser.parse_args()
    folder = options.output
    scenes = [scene for scene in BATCHES if scene != "armadillo" or options.armadillo]
    for scene in scenes:
        mesh = ["--mesh", options.armadillo] if scene == "armadillo" else []
        run("lissom", "example", scene, "-o", folder / scene, "--json", *mesh)
    ablated = ABLATIONS if options.ablate is None else options.ablate
    bakes = planned_bakes(scenes, [scene for scene in ablated if scene in scenes])
    (folder / "farm.toml").write_text("\n".join(bake.table() for bake in bakes))
    run("lissom", "farm", folder / "farm.toml", "-o", folder / "farm", "--json")

    results = {bake.name: measure(folder, bake) for bake in bakes}
    write_json(folder / "results.json", {"format_version": 1, "bakes": results})
    plot(results, scenes, folder / "steps.png")
    print(folder / "results.json")


if __name__ == "__main__":
    main()
