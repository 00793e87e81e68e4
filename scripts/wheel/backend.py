"""The wheel's build back end. It is scikit-build-core's, and builds for the torch that this Python has."""

import os
import site
from importlib.metadata import distributions

from packaging.requirements import Requirement
from scikit_build_core import build
from scikit_build_core.build import build_sdist, build_wheel, get_requires_for_build_sdist

__all__ = ["build_sdist", "build_wheel", "get_requires_for_build_sdist", "get_requires_for_build_wheel"]


def own_torch() -> str | None:
    """pip hides this Python's packages from a build, so they are looked for by their folders."""
    folders = [*([site.getusersitepackages()] if site.ENABLE_USER_SITE else []), *site.getsitepackages()]
    return next((torch.version for torch in distributions(name="torch", path=folders)), None)


def get_requires_for_build_wheel(config_settings: dict[str, str | list[str]] | None = None) -> list[str]:
    requirements = build.get_requires_for_build_wheel(config_settings)
    known = next((each.specifier for each in map(Requirement, requirements) if each.name == "torch"), None)
    version = os.environ.get("LISSOM_TORCH") or own_torch()
    if known is None or version is None:
        return requirements
    release = version.partition("+")[0]
    if release not in known:
        raise SystemExit(
            f"Lissom's baker builds with torch{known}, and this is torch {version}. "
            "Use another environment, or set LISSOM_PLAYBACK_ONLY=1 to leave the baker out."
        )
    return [*requirements, f"torch=={release}"]
