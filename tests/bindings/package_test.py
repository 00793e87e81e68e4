"""The installed Python package. Baking uses the wheel's own command, or the one in LISSOM_BIN."""

import os
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path
from unittest import mock

import lissom
import numpy as np

FIXTURES = Path(__file__).parent.parent / "fixtures"
QUICK = {
    "motion.frames": 2400,
    "train.integrator_steps": 600,
}


class Playback(unittest.TestCase):
    def setUp(self):
        self.model = lissom.load(FIXTURES / "skirt-v4.lsm")
        self.poses = np.tile(self.model.bind_poses, (60, 1, 1))
        self.poses[..., 0] += 0.2 * np.sin(np.arange(60) / 10)[:, None]

    def test_it_needs_no_torch(self):
        self.assertNotIn("torch", sys.modules)
        self.assertNotIn("libtorch", Path("/proc/self/maps").read_text())

    def test_a_motion_file_plays_as_the_fixture_did(self):
        played = lissom.play_file(FIXTURES / "skirt-v4.lsm", FIXTURES / "stride.csv")
        np.testing.assert_allclose(played, np.load(FIXTURES / "skirt-v4.npy"), atol=1e-3)
        with self.assertRaisesRegex(lissom.LissomError, "sway.csv.*lacks the joints"):
            lissom.play_file(FIXTURES / "skirt-v4.lsm", FIXTURES / "sway.csv")

    def test_arrays_of_any_layout_and_settings_reach_the_runtime(self):
        usual = lissom.play(self.model, self.poses, 1 / 60)
        self.assertGreater(
            np.ptp(lissom.play(self.model, self.poses, 1 / 60, space=lissom.Space.DRIVER), axis=0).max(), 0.01
        )
        doubled = np.asfortranarray(self.poses * [2, 2, 2, 1, 1, 1, 1], dtype=np.float32)
        instance = lissom.Instance(self.model)
        instance.set(lissom.Setting.SCALE, 2)
        for poses in doubled:
            instance.advance(1 / 60, poses)
        normals = np.empty_like(usual[0])
        np.testing.assert_allclose(instance.vertices(normals=normals), 2 * usual[-1], atol=1e-3)
        np.testing.assert_allclose(np.linalg.norm(normals, axis=1), 1, atol=1e-5)
        self.assertEqual(self.model.triangles.max(), self.model.vertex_count - 1)

    def test_a_saved_state_replays_and_a_platform_is_not_felt(self):
        instance, copy = lissom.Instance(self.model), lissom.Instance(self.model)
        for poses in self.poses:
            instance.set_platform(list(poses[0]))
            instance.advance(0.05, poses)
        self.assertEqual(instance.status, lissom.Status.ASLEEP)
        self.assertFalse(copy.status)
        copy.restore(instance.save())
        np.testing.assert_array_equal(copy.bones(), instance.bones())
        instance.set_platform(None)

    def test_bad_input_is_named(self):
        instance = lissom.Instance(self.model)
        vertices = instance.vertices()
        frozen = vertices.copy()
        frozen.flags.writeable = False
        for out in (vertices[1:], vertices.astype(float), np.asfortranarray(vertices), frozen, "text"):
            with self.assertRaisesRegex(lissom.LissomError, "out must be"):
                instance.vertices(out)
        with self.assertRaisesRegex(lissom.LissomError, "frame 0: needs . poses"):
            lissom.play(self.model, self.poses[:, 1:], 0.1)
        self.poses[7, 1, 2] = np.nan
        with self.assertRaisesRegex(lissom.LissomError, "frame 7: .*not finite"):
            lissom.play(self.model, self.poses, 0.1)
        with self.assertRaisesRegex(lissom.LissomError, "sway.csv: .*damaged"):
            lissom.load(FIXTURES / "sway.csv")


class OwnTorch(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def holding(self, version):
        record = self.folder / version / f"torch-{version}.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: torch\nVersion: {version}\n")
        return str(record.parent)

    def test_installing_the_baker_keeps_it(self):
        install = [sys.executable, "-m", "pip", "install", "--dry-run", "--no-index", "lissom[bake]"]
        for version in ("2.9.1", "2.11.0+cu130", "2.16.0"):
            environment = {**os.environ, "PYTHONPATH": self.holding(version)}
            self.assertNotIn("Would install", subprocess.check_output(install, env=environment, text=True))

    def test_the_baker_refuses_one_that_it_was_not_built_for(self):
        (self.folder / "lissom").touch()
        (self.folder / "torch-version").write_text("2.11.0")
        with mock.patch("lissom._command.PROGRAMS", self.folder), mock.patch.dict(os.environ, LISSOM_BIN=""):
            with mock.patch("sys.path", [own := self.holding("2.11.0+cu130")]):
                self.assertTrue(lissom._command.baker()[1]["LD_LIBRARY_PATH"].startswith(f"{own}/torch/lib"))
            with (
                mock.patch("sys.path", [self.holding("2.14.1")]),
                self.assertRaisesRegex(lissom.LissomError, "built for torch 2.11.0.* has torch 2.14.1"),
            ):
                lissom.run("example", "tail", "-o", self.folder)


class Baking(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="--prüfung 測試 ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.scene = lissom.run("example", "character", "-o", self.folder)["scene"]

    def test_a_cancelled_bake_resumes_and_follows_the_simulator(self):
        cancel, reports = threading.Event(), []

        def note(progress):
            reports.append(progress)
            if progress.stage == "potential":
                cancel.set()

        with self.assertRaises(lissom.Cancelled):
            lissom.bake(self.scene, self.folder, keys=QUICK, on_progress=note, cancel=cancel)
        self.assertFalse((self.folder / "model.lsm").exists())
        self.assertTrue(any(report.stage == "simulate" and 0 < report.share < 1 for report in reports))
        reports.clear()
        baked = lissom.bake(self.scene, self.folder, keys=QUICK, on_progress=note, on_notice=lambda _: None)
        self.assertFalse(any(" 0 reused" in report.summary for report in reports[:3]))
        self.assertLess(baked.report["relative_error"], baked.report["skinned_error"])

        simulated = lissom.simulate(self.scene, self.folder / "play.csv", rate=30)
        played = lissom.play_file(self.folder / "model.lsm", self.folder / "play.csv", rate=30)
        self.assertEqual(simulated.shape[1:], (baked.model.vertex_count, 3))
        self.assertLess(np.linalg.norm(played - simulated, axis=2).mean(), 0.06)

    def test_the_commands_failure_is_raised(self):
        with self.assertRaisesRegex(lissom.LissomError, "unknown key 'sede'"):
            lissom.bake(self.scene, self.folder, keys={"train.sede": 'a "quoted"\nline'})

    def test_the_commands_are_on_the_path(self):
        for name in ("lissom", "lissom-run"):
            command = os.path.join(os.path.dirname(sys.executable), name)
            self.assertEqual(
                subprocess.check_output([command, "--version"], text=True).strip(), lissom.__version__
            )


if __name__ == "__main__":
    unittest.main()
