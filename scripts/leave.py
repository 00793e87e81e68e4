"""Ends a script that has loaded Blender or ufbx, which may hang or crash while Python shuts down."""

import os
import sys
import traceback
from collections.abc import Callable
from typing import NoReturn


def run_and_leave(main: Callable[[], None]) -> NoReturn:
    status = 0
    try:
        main()
    except SystemExit as stop:
        status = 1 if stop.code else 0
        print(stop.code or "", file=sys.stderr)
    except Exception:
        status = 1
        traceback.print_exc()
    sys.stdout.flush()
    os._exit(status)
