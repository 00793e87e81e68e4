"""Bakes the paper's scenes with both recipes, runs its ablations, and writes results.json and plots."""

import argparse
import json
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from commands import Json, benchmarks, run, write_json
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[np.float64]

SCENES = ["hair-rotation", "hair-translation", "armadillo", "cloth", "bunny-ears", "beam"]
SUPERVISED = "train.loss='supervised'"
# In minutes, the paper's own rate and batch learn too little for an ablation to show anything.
ABLATION_BUDGET = [
    "train.rate=1e-3",
    "train.batch=128",
    "train.autoencoder_steps=1500",
    "train.integrator_steps=1500",
]
# Each is one change to the paper's recipe.
ABLATIONS = {
    "armadillo": {
        "baseline": [],
        "supervised-5x256": [SUPERVISED],
        "supervised-5x384": [SUPERVISED, f"train.integrator_layers={[384] * 5}"],
        "supervised-5x512": [SUPERVISED, f"train.integrator_layers={[512] * 5}"],
        "no-noise": ["train.noise=0"],
    },
    "hair-translation": {"baseline": [], "no-balancing": ["train.balancing=false"]},
    "beam": {"baseline": [], "no-noise": ["train.noise=0"]},
}


def once(path: Path, compute: Callable[[], Json]) -> Json:
    """The result kept at `path`, computed first if it is not there."""
    if not path.exists():
        print(f"working on {path}", file=sys.stderr)
        write_json(path, compute())
    result: Json = json.loads(path.read_text())
    return result


@dataclass
class Study:
    folder: Path
    threads: int
    epochs: int | None

    def scene(self, name: str) -> Path:
        return self.folder / name / "scene.toml"

    def bake(self, name: str, variant: str, *options: object) -> Json:
        output = self.model(name, variant).parent
        common = ["-o", output, "--cache", self.folder / "takes", "--threads", self.threads, "--json"]
        return once(
            output / "result.json", lambda: run("lissom", "bake", self.scene(name), *common, *options)
        )

    def bake_default(self, name: str) -> Json:
        return self.bake(name, "default", "--endurance", 100_000)

    def bake_paper(self, name: str, variant: str, changes: list[str]) -> Json:
        seconds = self.bake_default(name)["training"]["training_seconds"]
        budget = [f"train.seconds={seconds}"] if variant == "paper" else ABLATION_BUDGET
        if self.epochs:
            budget = [f"train.epochs={self.epochs}"]
        overrides = [word for change in [*budget, *changes] for word in ("--set", change)]
        return self.bake(name, variant, "--recipe", "paper", *overrides)

    def model(self, name: str, variant: str) -> Path:
        suffix = f"-{self.epochs}" if self.epochs and variant != "default" else ""
        return self.folder / name / (variant + suffix) / "model.lsm"

    def simulate(self, name: str) -> Json:
        home = self.folder / name
        arguments = [self.scene(name), "--motion", home / "play.csv", "-o", home / "simulated.npy", "--json"]
        return once(home / "simulated.json", lambda: run("lissom", "simulate", *arguments, "--threads", 1))

    def distances(self, name: str, variant: str) -> Array:
        """Of each vertex from the simulation at each frame of play.csv, in millimetres."""
        home = self.folder / name
        played = self.model(name, variant).with_name("played.npy")
        run("lissom-run", self.model(name, variant), "--motion", home / "play.csv", "-o", played, "--json")
        gaps = np.load(played).astype(np.float64) - np.load(home / "simulated.npy")
        return np.asarray(1000 * np.linalg.norm(gaps, axis=2))


def rms(distances: Array) -> Array:
    return np.asarray(np.sqrt((distances**2).mean(axis=1)))


def ablation_curves(study: Study, scenes: list[str]) -> dict[str, dict[str, Array]]:
    """For each plot's title, a distance per frame for each variant."""

    def curves(name: str, variants: list[str], reduce: Callable[[Array], Array] = rms) -> dict[str, Array]:
        return {
            variant: reduce(study.distances(name, variant)) for variant in ["default", "baseline", *variants]
        }

    plots = {
        "balancing: hair, RMS error": curves("hair-translation", ["no-balancing"]),
        "noise: beam, RMS error": curves("beam", ["no-noise"]),
    }
    if "armadillo" in scenes:
        # Its driver only translates, so the attached vertices are those that move exactly as the driver does.
        travel = np.loadtxt(study.folder / "armadillo/play.csv", delimiter=",", skiprows=1)[:, None, 1:4]
        attached = (
            np.ptp(np.load(study.folder / "armadillo/simulated.npy") - travel, axis=0).max(axis=1) < 2e-6
        )
        sizes = [variant for variant in ABLATIONS["armadillo"] if variant.startswith("supervised")]
        plots["supervision: armadillo, RMS error"] = curves("armadillo", sizes)
        plots["noise: armadillo, boundary drift"] = curves(
            "armadillo", ["no-noise"], lambda d: rms(d[:, attached])
        )
    return plots


def plot(results: Json, curves: dict[str, dict[str, Array]], path: Path) -> None:
    figure = Figure(figsize=(13, 7), layout="constrained")
    for index, (title, lines) in enumerate(curves.items()):
        axes = figure.add_subplot(2, 3, index + 3, title=title, xlabel="frame", ylabel="mm", yscale="log")
        for variant, distance in lines.items():
            axes.plot(np.clip(distance, 0.01, 1e4), label=variant, linewidth=1)
        axes.legend(fontsize=8)
    places = np.arange(len(results["scenes"]))
    for index, measure in enumerate(["relative_error", "kinetic_energy_ratio"]):
        axes = figure.add_subplot(2, 3, index + 1, title=measure, yscale="log")
        for shift, recipe in [(-0.2, "default"), (0.2, "paper")]:
            heights = [scene[recipe][measure] or np.nan for scene in results["scenes"].values()]
            axes.bar(places + shift, heights, 0.4, label=recipe)
        axes.set_xticks(places, list(results["scenes"]), rotation=30, ha="right")
        axes.legend(fontsize=8)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--armadillo", type=Path, help="a tetrahedral Stanford armadillo; else that scene is left out"
    )
    parser.add_argument("--output", type=Path, default=Path("out/paper"))
    parser.add_argument("--jobs", type=int, default=2, help="bakes at a time")
    parser.add_argument("--threads", type=int, default=1, help="for each bake")
    parser.add_argument(
        "--epochs", type=int, help="for the paper's recipe (it has 10000); else the default's time"
    )
    options = parser.parse_args()
    study = Study(options.output, options.threads, options.epochs)
    scenes = [name for name in SCENES if name != "armadillo" or options.armadillo]
    for name in scenes:
        mesh = ["--mesh", options.armadillo] if name == "armadillo" else []
        run("lissom", "example", name, "-o", study.folder / name, "--force", "--json", *mesh)

    variants = [
        (name, *entry) for name in scenes for entry in {"paper": [], **ABLATIONS.get(name, {})}.items()
    ]
    with ThreadPoolExecutor(options.jobs) as pool:
        reports = {
            name: {"default": report}
            for name, report in zip(scenes, pool.map(study.bake_default, scenes), strict=True)
        }
        for (name, variant, _), report in zip(
            variants, pool.map(lambda v: study.bake_paper(*v), variants), strict=True
        ):
            reports[name][variant] = report

    # Timed one at a time, once the bakes are done.
    jvp = benchmarks("peer_bench", "--benchmark_filter=jvp/.*/warm")
    for name in scenes:
        simulation = study.simulate(name)
        reports[name]["timing"] = {
            "simulation_ms": 1000 * simulation["seconds"] / simulation["frames"],
            "jvp_us": jvp.get(f"jvp/{name}/warm", {}).get("median_us"),
            **{
                recipe: run("lissom-run", study.model(name, recipe), "--bench", "--json")
                for recipe in ["default", "paper"]
            },
        }
    curves = ablation_curves(study, scenes)
    summaries = {
        title: {
            variant: {"mean": float(d.mean()), "last_100": float(d[-100:].mean())}
            for variant, d in lines.items()
        }
        for title, lines in curves.items()
    }
    results: Json = {"format_version": 1, "scenes": reports, "ablations_mm": summaries}
    write_json(study.folder / "results.json", results)
    plot(results, curves, study.folder / "results.png")
    print(study.folder / "results.json")


if __name__ == "__main__":
    main()
