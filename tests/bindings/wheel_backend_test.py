"""Which torch a wheel is built for. Run it from the repository's root."""

import os
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

sys.path.insert(0, "scripts/wheel")
import backend  # noqa: E402


def torch_requirements(installed, **environment):
    with tempfile.TemporaryDirectory() as folder:
        if installed:
            record = Path(folder, f"torch-{installed}.dist-info")
            record.mkdir()
            (record / "METADATA").write_text(f"Name: torch\nVersion: {installed}\n")
        with mock.patch("site.getsitepackages", lambda: [folder]), mock.patch.dict(os.environ, environment):
            return [line for line in backend.get_requires_for_build_wheel() if line.startswith("torch==")]


class Torch(unittest.TestCase):
    def test_the_installed_one_is_built_against_unless_another_is_named(self):
        self.assertEqual(torch_requirements("2.11.0+cu130"), ["torch==2.11.0"])
        self.assertEqual(torch_requirements("2.11.0", LISSOM_TORCH="2.14.1"), ["torch==2.14.1"])
        self.assertEqual(torch_requirements(None), [])

    def test_an_unknown_one_is_refused_by_name_unless_there_is_no_baker(self):
        with self.assertRaisesRegex(SystemExit, "2.11.0.* this is torch 2.9.1"):
            torch_requirements("2.9.1")
        self.assertEqual(torch_requirements("2.9.1", LISSOM_PLAYBACK_ONLY="1"), [])


if __name__ == "__main__":
    unittest.main()
