"""Another spelling of ``python -m smartcharge.refit pjm``."""

import runpy
import sys

__all__: list[str] = []

if __name__ == "__main__":
    sys.argv.insert(1, "pjm")
    runpy.run_module("smartcharge.refit", run_name="__main__")
