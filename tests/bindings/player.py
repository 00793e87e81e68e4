"""As player.c."""

import ctypes
import sys
from pathlib import Path
from timeit import timeit

import lissom
import numpy as np

MODEL = "modèle 模型 🙂.lsm"
model = lissom.load(MODEL)
instance = lissom.Instance(model)
stacked = np.fromfile("poses.bin").reshape(-1, len(model.joint_names), 7)
frames = list(stacked)
vertices = np.empty((model.vertex_count, 3), np.float32)


def bound_pass():
    for poses in frames:
        instance.advance(1 / 60, poses)
        instance.vertices(vertices)


def bare_player():
    library = ctypes.CDLL(str(Path(lissom.__file__).parent / "lib/liblissom.so.1"))
    loaded, created = ctypes.c_void_p(), ctypes.c_void_p()
    library.lissom_model_load_file(MODEL.encode(), ctypes.byref(loaded))
    library.lissom_instance_create(loaded, ctypes.byref(created))
    bare_pass = ctypes.CDLL(str(Path(sys.prefix).parent / "libbare_pass.so")).bare_pass
    return lambda: bare_pass(created, stacked.ctypes, *stacked.shape[:2], vertices.ctypes, len(vertices))


if len(sys.argv) > 1:
    passes = (bound_pass, bare_player())
    seconds = [[timeit(play, number=1) for play in passes] for _ in range(12)]
    print(*1e6 * np.min(seconds, axis=0) / len(frames))
else:
    with open("played.bin", "wb") as file:
        for poses in frames:
            instance.advance(1 / 60, poses)
            for values in (instance.vertices(), instance.coefficients(), instance.bones()):
                values.astype(np.float32).tofile(file)
