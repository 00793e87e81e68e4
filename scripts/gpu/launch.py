#!/usr/bin/env python3
"""Starts the kit's program of this file's name, on the LibTorch of this Python's torch package.

The kit brings its own C library and loader, since the machine's may be older than the builder's.
"""

import os
import sys
from importlib.metadata import distributions
from pathlib import Path

KIT = Path(__file__).resolve().parent.parent


def main() -> None:
    name = Path(__file__).name
    wanted = (KIT / "libexec/torch-version").read_text()
    torch = next(iter(distributions(name="torch")), None)
    if torch is None:
        sys.exit(f"{name}: this kit needs torch {wanted}, and {sys.executable} has none")
    if torch.version.partition("+")[0] != wanted:
        sys.exit(
            f"{name}: this kit was built for torch {wanted}, and {sys.executable} has {torch.version}; "
            f"build one with scripts/gpu-kit FOLDER --torch {torch.version}"
        )
    packages = Path(str(torch.locate_file("")))
    folders = [KIT / "lib", packages / "torch/lib", *sorted(packages.glob("nvidia/*/lib"))]
    search = [*map(str, folders), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
    # The loader stands beside the programs, because they look for their back ends beside /proc/self/exe.
    loader = [str(KIT / "libexec/ld.so"), "--library-path", os.pathsep.join(search)]
    if preload := os.environ.get("LISSOM_PRELOAD"):  # LD_PRELOAD would reach this Python too
        loader += ["--preload", preload]
    os.execv(loader[0], [*loader, str(KIT / "libexec" / name), *sys.argv[1:]])


if __name__ == "__main__":
    main()
