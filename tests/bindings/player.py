"""As player.c."""

import sys
import time

import lissom
import numpy as np

model = lissom.load("modèle 模型 🙂.lsm")
instance = lissom.Instance(model)
frames = list(np.fromfile("poses.bin").reshape(-1, len(model.joint_names), 7))
vertices = np.empty((model.vertex_count, 3), np.float32)


def timed_pass():
    start = time.process_time()
    for poses in frames:
        instance.advance(1 / 60, poses)
        instance.vertices(vertices)
    return time.process_time() - start


if len(sys.argv) > 1:
    print(1e6 * min(timed_pass() for _ in range(12)) / len(frames))
else:
    with open("played.bin", "wb") as file:
        for poses in frames:
            instance.advance(1 / 60, poses)
            for values in (instance.vertices(), instance.coefficients(), instance.bones()):
                values.astype(np.float32).tofile(file)
