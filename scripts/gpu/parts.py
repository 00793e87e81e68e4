"""What is checked on a GPU. Any test in backend_test whose name begins with Gpu/ is found."""

import json
import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from trial import Failure, Programs, Trial

Part = Callable[[Trial], None]
SHORT = ("--set", "train.integrator_steps=2000")
WAYS = {
    "no-graphs": ("--device", "cuda", "--no-cuda-graph"),
    "graphs": ("--device", "cuda"),
    "cpu": ("--device", "cpu"),
}


def describe_machine(trial: Trial) -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    trial.say(f"{model[1] if model else 'An unnamed processor'}, {len(os.sched_getaffinity(0))} cores")
    with trial.step():
        trial.say(trial.run([trial.program("lissom"), "--version"]).stdout)
    facts = "--query-gpu=name,compute_cap,memory.total,driver_version"
    trial.say(trial.run(["nvidia-smi", facts, "--format=csv"]).stdout)


def run_tests(trial: Trial, chosen: str) -> None:
    """A test that skips, as all do without a GPU, has shown nothing."""
    options = [f"--gtest_filter={chosen}", "--gtest_brief=1", "--gtest_output=json:tests.json"]
    trial.run([trial.program("backend_test"), *options])
    suites = json.loads((trial.work / "tests.json").read_text())["testsuites"]
    results = [test["result"] for suite in suites for test in suite["testsuite"]]
    passed = results.count("COMPLETED")
    if not 0 < passed == len(results):
        raise Failure(f"only {passed} of {len(results)} tests ran; they skip where they find no GPU")
    trial.say(f"{passed} tests passed")


def bake(
    trial: Trial, example: str, folder: str, options: Sequence[str], lissom: Sequence[str | Path] = ()
) -> dict[str, Any]:
    """Bakes in a folder of its own, so that nothing is reused, and plays the model."""
    trial.run([trial.program("lissom"), "example", example, "-o", folder])
    command = [*(lissom or [trial.program("lissom")]), "bake", f"{folder}/scene.toml", "-o", folder]
    report = trial.result_of([*command, *options])
    if report["relative_error"] is None:
        raise Failure("the model's error is not a number")
    training = report["training"]
    trial.say(
        f"{training['device']}: simulation {training['simulation_seconds']:.1f} s, "
        f"training {training['training_seconds']:.1f} s, error {report['relative_error']:.3f}"
    )
    motion = ["--motion", f"{folder}/play.csv", "-o", f"{folder}/played.npy"]
    trial.run([trial.program("lissom-run"), f"{folder}/model.lsm", *motion])
    return report


def compare_bakes(trial: Trial, example: str, options: Sequence[str] = SHORT, steady: bool = True) -> None:
    """A GPU draws other random numbers, so its error is held to the CPU's only where training is steady."""
    reports = {}
    for way, device in WAYS.items():
        with trial.step():
            reports[way] = bake(trial, example, way, [*device, *options])
    if (cpu := reports.pop("cpu", None)) is None:
        return
    for way, report in reports.items():
        speeds = [
            f"{stage} {cpu['training'][f'{stage}_seconds'] / report['training'][f'{stage}_seconds']:.2f}"
            for stage in ("simulation", "training")
        ]
        trial.say(f"{way}, times the speed of {cpu['training']['threads']} threads: {', '.join(speeds)}")
        with trial.step():
            if steady and report["relative_error"] > 1.5 * cpu["relative_error"] + 0.05:
                raise Failure(f"with {way}, the error is well over the CPU's")


def run_benchmarks(trial: Trial) -> None:
    table = trial.run([trial.program("potential_bench"), "--benchmark_color=false"]).stdout
    trial.say(table)
    if "ERROR OCCURRED" in table:
        raise Failure("a benchmark failed")
    if "fused-cuda/" not in table:
        raise Failure("no benchmark ran on a GPU")


def bake_on_cpu(trial: Trial) -> None:
    report = bake(trial, "character", "cpu", [*WAYS["cpu"], "--draft"])
    if report["relative_error"] >= report["skinned_error"]:
        raise Failure("the model is no better than skinning alone")


def bake_under_stand_ins(trial: Trial) -> None:
    """The CUDA path, where nothing is computed."""
    lissom = trial.program("lissom")
    trial.run([lissom, "example", "character", "-o", "."])
    keys = ("motion.frames=600", "train.integrator_steps=20")
    brief = [word for key in keys for word in ("--set", key)]
    for way in ("no-graphs", "graphs"):
        with trial.step():
            done = trial.run(
                [lissom, "bake", "scene.toml", "-o", way, *WAYS[way], *brief], trial.programs.stand_ins
            )
            line = done.stderr.rpartition("stand-ins: ")[2]
            trial.say(line)
            counts = {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", line)}
            if counts["simulations"] == 0 or (counts["replays"] > 0) != (way == "graphs"):
                raise Failure("that is not the path that was asked for")


def bake_on_gpu(trial: Trial, lissom: Sequence[str | Path]) -> None:
    bake(trial, "character", "graphs", [*WAYS["graphs"], *SHORT], lissom)


def parts_of(programs: Programs) -> dict[str, Part]:
    """The quickest and most telling come first."""
    paper = (*SHORT, "--recipe", "paper", "--set", "train.autoencoder_steps=2000")
    parts: dict[str, Part] = {
        "machine": describe_machine,
        "gradients": partial(run_tests, chosen="Gpu/*Differences*"),
        "kernels": partial(run_tests, chosen="Gpu/*-*Differences*:*BatchTest*"),
        "simulator": partial(run_tests, chosen="Gpu/*BatchTest*"),
        "benchmarks": run_benchmarks,
        "character": partial(compare_bakes, example="character"),
        "tail": partial(compare_bakes, example="tail"),
        "cloth": partial(compare_bakes, example="cloth"),
        "hair": partial(compare_bakes, example="hair-translation"),
        "paper": partial(compare_bakes, example="cloth", options=paper, steady=False),
        "cpu": bake_on_cpu,
        "stand-ins": bake_under_stand_ins,
    }
    if programs.mpirun:
        parts["ranks"] = partial(bake_on_gpu, lissom=[programs.mpirun, "2", programs.folder / "lissom"])
    if programs.package:
        parts["package"] = partial(bake_on_gpu, lissom=[programs.package / "lissom"])
    return parts
