"""Bakes and plays secondary motion of hair, cloth and soft solids. Only baking needs the torch package."""

from importlib.metadata import version

from ._baking import Bake, bake, simulate
from ._command import Cancelled, Notice, Progress, run
from ._playback import load, play, play_file
from ._runtime import Control, Instance, LissomError, Model, Setting, Space, Status

__version__ = version("lissom")
__all__ = [
    "Bake",
    "Cancelled",
    "Control",
    "Instance",
    "LissomError",
    "Model",
    "Notice",
    "Progress",
    "Setting",
    "Space",
    "Status",
    "bake",
    "load",
    "play",
    "play_file",
    "run",
    "simulate",
]
