"""Bakes the paper's recipe and its ablations through a farm, and writes results.json and steps.png."""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from commands import Json, run, write_json
from matplotlib.figure import Figure

# An epoch at the paper's batch of 500 is so many equal batches of these sizes.
BATCHES = {"cloth": 375, "beam": 100, "level-beam": 100, "hair-translation": 400, "armadillo": 390}
SUPERVISED = "loss = 'supervised'"
NOISE_AND_LOSS = {
    "no-noise": "noise = 0",
    "supervised": SUPERVISED,
    "supervised-no-noise": f"{SUPERVISED}, noise = 0",
}
# Each variant trains three integrators on its scene's one autoencoder.
ABLATIONS = {
    "level-beam": {**NOISE_AND_LOSS, "no-balancing": "balancing = false", "fast": "integrator_rate = 1e-3"},
    "armadillo": NOISE_AND_LOSS,
    "hair-translation": {"no-balancing": "balancing = false"},
}
# The beam's is the full budget. At theirs, the others validate best by 8,000 and 6,000 steps.
ABLATION_STEPS = {"level-beam": 10_000, "armadillo": 10_000, "hair-translation": 12_000}
ENDURANCE_FRAMES = 10_000


@dataclass
class Bake:
    scene: str
    variant: str = ""
    change: str = ""
    seed: int = 0

    @property
    def name(self) -> str:
        return f"{self.scene}-{self.variant}-{self.seed}" if self.variant else self.scene

    @property
    def settings(self) -> list[str]:
        keys = ["recipe = 'paper'", f"batch = {BATCHES[self.scene]}", *filter(None, self.change.split(", "))]
        if self.variant:
            keys += [f"integrator_seed = {self.seed}", f"integrator_steps = {ABLATION_STEPS[self.scene]}"]
        return keys

    def table(self) -> str:
        place = f"name = '{self.name}'\nscene = '{self.scene}/scene.toml'"
        return f"[[asset]]\n{place}\nset.train = {{ {', '.join(self.settings)} }}\n"


def planned_bakes(scenes: list[str], ablated: list[str]) -> list[Bake]:
    return [Bake(scene) for scene in scenes] + [
        Bake(scene, variant, change, seed)
        for scene in ablated
        for seed in (1, 2, 3)
        for variant, change in {"baseline": "", **ABLATIONS[scene]}.items()
    ]


def write_scene(scene: str, home: Path, armadillo: Path | None) -> None:
    mesh = ["--mesh", armadillo] if scene == "armadillo" else []
    run("lissom", "example", scene.removeprefix("level-"), "-o", home, "--force", "--json", *mesh)
    if scene != "level-beam":
        return
    # The paper's clamp never turns. A take starts at rest, so this one drops 0.1 m in three frames.
    for name, frames in {"train-1": 100, "test-1": 300, "play": 300}.items():
        rows = [f"{frame / 30},0,{-min(frame, 3) / 30},0,0,0,0,1\n" for frame in range(frames)]
        (home / f"{name}.csv").write_text("t,x,y,z,qx,qy,qz,qw\n" + "".join(rows))


def misses(home: Path, model: Path) -> Json:
    """RMS distances on play.csv, whose last 100 frames are the final ones. A model that strays by the
    object's size has only the frame at which it does."""
    motion, simulated, played = home / "play.csv", home / "simulated.npy", model.with_name("played.npy")
    if not simulated.exists():
        run("lissom", "simulate", home / "scene.toml", "--motion", motion, "-o", simulated, "--json")
    run("lissom-run", model, "--motion", motion, "-o", played, "--json")
    truth = np.load(simulated)
    gaps = np.load(played).astype(np.float64) - truth
    near = np.abs(gaps).max(axis=(1, 2)) < np.ptp(truth[0], axis=0).max()
    if not near.all():
        return {"diverged_at_frame": int(near.argmin())}
    spans = {"early_miss_mm": gaps[:-100], "final_miss_mm": gaps[-100:]}
    spans["final_wobble_mm"] = gaps[-100:] - gaps[-100:].mean(axis=0)
    return {name: float(1000 * np.sqrt((span**2).sum(axis=2).mean())) for name, span in spans.items()}


def remembered(path: Path, program: str, *arguments: object) -> Json:
    """A program's result, from `path` unless the job has trained since. Every rerun rewrites model.lsm."""
    if not path.exists() or path.stat().st_mtime < path.with_name("trained.lsm").stat().st_mtime:
        write_json(path, run(program, *arguments))
    result: Json = json.loads(path.read_text())
    return result


def measure(folder: Path, bake: Bake) -> Json:
    job, takes = folder / "farm/jobs" / bake.name / "default", folder / "farm/takes"
    scene = folder / bake.scene / "scene.toml"
    flags = [f"--set=train.{setting.replace(' ', '')}" for setting in bake.settings]
    flags += [f"--output={job}", f"--cache={takes}", f"--endurance={ENDURANCE_FRAMES}", "--json"]
    report = remembered(job / "endurance.json", "lissom", "eval", scene, *flags)
    rows = [json.loads(line) for line in (job / "metrics.jsonl").read_text().splitlines()]
    result: Json = {key: report[key] for key in ("relative_error", "kinetic_energy_ratio", "endurance")}
    result |= misses(scene.parent, job / "model.lsm")
    result["validation"] = {row["step"]: row["validation_error"] for row in rows if "validation_error" in row}
    if not bake.variant or (bake.variant, bake.seed) == ("baseline", 1):
        result["layers"] = remembered(job / "layers.json", "paper_layers", scene, job, takes)
    return result


def plot(results: Json, path: Path) -> None:
    figure = Figure(figsize=(7, 3.5), layout="constrained")
    axes = figure.add_subplot(xlabel="integrator steps", ylabel="validation error", yscale="log")
    for name, result in results.items():
        if "layers" in result:
            curve = result["validation"]
            axes.plot(list(curve), [error or np.nan for error in curve.values()], marker=".", label=name)
    axes.legend()
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--armadillo", type=Path, help="a tetrahedral Stanford armadillo; else it is left out"
    )
    parser.add_argument("--scenes", nargs="*", choices=BATCHES, default=[*BATCHES], help="to bake in full")
    parser.add_argument("--ablate", nargs="*", choices=ABLATIONS, default=[*ABLATIONS], help="to ablate")
    parser.add_argument("--output", type=Path, default=Path("out/paper-full"))
    options = parser.parse_args()
    folder = options.output
    planned = planned_bakes(options.scenes, options.ablate)
    bakes = [bake for bake in planned if bake.scene != "armadillo" or options.armadillo]
    if not bakes:
        parser.error("there is nothing to bake")
    for scene in {bake.scene for bake in bakes}:
        write_scene(scene, folder / scene, options.armadillo)
    (folder / "farm.toml").write_text("\n".join(bake.table() for bake in bakes))
    run("lissom", "farm", folder / "farm.toml", "-o", folder / "farm", "--json")

    results = {bake.name: measure(folder, bake) for bake in bakes}
    write_json(folder / "results.json", {"format_version": 1, "bakes": results})
    plot(results, folder / "steps.png")
    print(folder / "results.json")


if __name__ == "__main__":
    main()
