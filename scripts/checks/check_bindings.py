"""Plays one model in every language, and compares each with C on this machine. Or times them."""

import argparse
import csv
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from commands import run
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BUILT = ROOT / "out/bindings"  # by scripts/build-bindings
TESTS = ROOT / "tests/bindings"
MODEL = "modèle 模型 🙂.lsm"
MOST_FRAMES = 1200
NODE = ["node", str(TESTS / "player.js"), str(ROOT / "out/js")]
PLAYERS = {
    "C": [str(BUILT / "player")],
    "C on Windows": ["wine", str(BUILT / "player.exe")],
    "C#": ["mono", str(BUILT / "Player.exe")],
    "JavaScript": NODE,
    "Python": [str(BUILT / "venv/bin/python"), str(TESTS / "player.py")],
}


def poses_at_60_hz(motion: Path, joints: list[str]) -> NDArray[np.float64]:
    with motion.open(newline="") as file:
        header = next(csv.reader(file))
    rows = np.loadtxt(motion, delimiter=",", skiprows=1)
    poses = rows[
        :,
        [
            [header.index(f"{joint}.{axis}") for axis in ("x", "y", "z", "qx", "qy", "qz", "qw")]
            for joint in joints
        ],
    ]
    flips = (poses[1:, :, 3:] * poses[:-1, :, 3:]).sum(axis=2, keepdims=True) < 0
    poses[1:, :, 3:] *= np.where(flips, -1, 1).cumprod(axis=0)
    times = np.arange(rows[0, 0], rows[-1, 0], 1 / 60)[:MOST_FRAMES]
    return np.apply_along_axis(lambda values: np.interp(times, rows[:, 0], values), 0, poses)


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, encoding="utf-8")


def rms(values: NDArray[np.float32]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def compare_players(frames: int, vertices: int, bones: int) -> None:
    def outputs(name: str) -> list[NDArray[np.float32]]:
        output_of(*PLAYERS[name])
        played = np.fromfile("played.bin", np.float32).reshape(frames, -1)
        os.remove("played.bin")
        points, weights, poses = np.split(played, [3 * vertices, -7 * bones], axis=1)
        poses = poses.reshape(frames, bones, 7)
        return [points.reshape(frames, vertices, 3), weights, poses[..., :3], poses[..., 3:]]

    native = outputs("C")
    # Distances from the first vertex, which is attached, do not count the character's own travel and turns.
    motion = rms(np.linalg.norm(native[0] - native[0][:, :1], axis=2).std(axis=0)) / np.sqrt(3)
    assert motion > 0.005, "the model hardly moves"
    sizes = [motion, rms(native[1].std(axis=0)), motion, 1]
    for name in list(PLAYERS)[1:]:
        shares = [
            rms(own - theirs) / size for own, theirs, size in zip(outputs(name), native, sizes, strict=True)
        ]
        print(
            f"{name}: vertices, weights, bones' places and turns are within",
            *(f"{share:.4%}" for share in shares),
        )
        assert max(shares) < 1e-3


def check_windows_command(motion: Path) -> None:
    folder = Path("Prüfung 測試 🙂")
    folder.mkdir()
    arguments = [MODEL, "--motion", str(shutil.copy(motion, folder / "动作.csv")), "--json", "-o"]
    played = folder / "résultat.npy"
    played.write_text("an earlier result")
    windows = ["wine", str(ROOT / "out/windows/bin/lissom-run.exe")]
    output_of(*windows, *arguments, played)
    run("lissom-run", *arguments, "native.npy")
    assert np.abs(np.load(played) - np.load("native.npy")).max() < 1e-3
    assert len(list(folder.iterdir())) == 2, "a partial file is left"
    refused = subprocess.run([*windows, "无.lsm", "--bench"], capture_output=True, encoding="utf-8")
    assert refused.returncode == 1 and "无.lsm: no such file" in refused.stderr, refused.stderr
    print("lissom-run.exe plays between files with any names.")


def check_constants() -> None:
    """Each binding spells out the header's numbers, and its version."""
    header = (ROOT / "deploy/include/lissom/lissom.h").read_text()
    constants = re.findall(r"LISSOM_(?:SETTING|STATUS|CONTROL|SPACE)_(\w+) = (\d+)", header)
    assert len(constants) > 20
    bindings = ROOT / "deploy/bindings"
    for file in ("js/lissom.js", "python/lissom/_runtime.pyi", "unity/Runtime/Types.cs"):
        text = (bindings / file).read_text().replace("_", "").lower()
        for name, value in constants:
            given = re.search(rf"\b{name.replace('_', '').lower()}(:| =) {value}\b", text)
            assert given or (name == "AXES" and "unity" in file), f"{file} lacks {name} = {value}"
    version = ".".join(re.findall(r"#define LISSOM_VERSION_\w+ (\d+)", header))
    for package in ("js", "unity"):
        assert f'"version": "{version}"' in (bindings / package / "package.json").read_text(), package


def time_players() -> None:
    """Medians over processes that take turns, since where their pages fall in the cache matters."""
    names = [name for name in PLAYERS if name != "C on Windows"]
    rounds = [{name: output_of(*PLAYERS[name], "timed").split() for name in names} for _ in range(15)]
    times = {name: np.array([own[name] for own in rounds], float) for name in names}
    print("| Caller | µs a frame | Over C | Over the bare calls in its own process |\n|---|---|---|---|")
    for name, own in times.items():
        columns = (own[:, 0], own[:, 0] / times["C"][:, 0], own[:, 0] / own[:, -1])
        print(f"| {name} |", *(f"{np.median(column):.2f} |" for column in columns))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="of a part of a character")
    parser.add_argument("motion", type=Path, help="a skeleton CSV")
    parser.add_argument("--time", action="store_true")
    arguments = parser.parse_args()
    model, motion = arguments.model.resolve(), arguments.motion.resolve()
    facts = run("lissom", "inspect", model, "--json")
    poses = poses_at_60_hz(motion, [joint["name"] for joint in facts["joints"]])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copy(model, MODEL)
        poses.tofile("poses.bin")
        if arguments.time:
            return time_players()
        check_constants()
        compare_players(len(poses), facts["vertices"], len(facts["bones"]))
        check_windows_command(motion)
        print(output_of("mono", BUILT / "PackageTest.exe"), end="")


if __name__ == "__main__":
    main()
