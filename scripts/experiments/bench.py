"""Gathers the frame times of Lissom and its peers into one table, and into out/bench.json."""

import argparse
import time
from pathlib import Path

import numpy as np
import onnxruntime  # type: ignore[import-untyped]
from commands import Json, benchmarks, run, write_json

PEERS = ["lissom", "floor", "eigen", "onnxruntime", "libtorch", "jvp", "crowd-256"]


def time_onnx(model: Path, cold: bool) -> Json:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(model, options)
    # Bound buffers leave one thin Python call per frame, and no allocation.
    binding = session.io_binding()
    buffers = []  # the binding does not keep them alive
    for bind, values in [
        (binding.bind_ortvalue_input, session.get_inputs()),
        (binding.bind_ortvalue_output, session.get_outputs()[:2]),
    ]:
        for value in values:
            buffers.append(np.full(value.shape, 0.1, np.float32))
            bind(value.name, onnxruntime.OrtValue.ortvalue_from_numpy(buffers[-1]))
    ballast = np.zeros(96 << 20, np.uint8)
    microseconds = []
    for _ in range(101 if cold else 3000):
        if cold:
            ballast[::64] += 1
        start = time.perf_counter()
        session.run_with_iobinding(binding)
        microseconds.append(1e6 * (time.perf_counter() - start))
    return {"median_us": float(np.median(microseconds)), "p99_us": float(np.percentile(microseconds, 99))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "baked", type=Path, nargs="?", help="a folder with model.lsm, scene.toml and play.csv"
    )
    baked = parser.parse_args().baked
    shapes = Path("out/shapes")
    brief = "--benchmark_min_time=0.2"
    results = benchmarks("runtime_bench", brief, *([baked / "model.lsm"] if baked else []))
    results |= benchmarks("peer_bench", brief, shapes)
    for model in shapes.glob("*.onnx"):
        for cache in ["warm", "cold"]:
            results[f"onnxruntime/{model.stem}/{cache}"] = time_onnx(model, cache == "cold")

    print("Microseconds per frame: median (99th percentile)\n")
    print("| shape | cache |", " | ".join(PEERS), "|\n|" + "---|" * (2 + len(PEERS)))
    for row in dict.fromkeys(name.split("/", 1)[1] for name in results):
        cells = [results.get(f"{peer}/{row}") for peer in PEERS]
        texts = [f"{cell['median_us']:.1f} ({cell['p99_us']:.1f})" if cell else "" for cell in cells]
        print("|", " | ".join([*row.split("/"), *texts]), "|")
    if baked:
        arguments = [
            baked / "scene.toml",
            "--motion",
            baked / "play.csv",
            "-o",
            "/dev/null",
            "--threads",
            1,
            "--json",
        ]
        simulation = results["simulator"] = run("lissom", "simulate", *arguments)
        mean_us = 1e6 * simulation["seconds"] / simulation["frames"]
        print(f"\nThe simulator takes {mean_us:.0f} us a frame on average.")
    write_json(Path("out/bench.json"), results)


if __name__ == "__main__":
    main()
