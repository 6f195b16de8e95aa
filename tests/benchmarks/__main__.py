"""Run the benchmarks. A part is any file here that has a function `report`."""

import argparse
import importlib
import os
import sys
import time
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
PARTS = sorted(
    path.stem
    for path in TESTS.glob("benchmarks/*.py")
    if "\ndef report(" in path.read_text("utf-8")
)

parser = argparse.ArgumentParser(prog="python tests/benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(PARTS))
parts = parser.parse_args().parts or PARTS
if unknown := set(parts) - set(PARTS):
    parser.error(f"{min(unknown)} is not one of {', '.join(PARTS)}")

sys.path[:1] = [str(TESTS), str(TESTS.parent), str(TESTS.parent / "book" / "_ext")]
# Idle BLAS threads spin, and that would count as CPU time.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
# nbgrader runs programs of this environment, which need not be active.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
for part in parts:
    print(f"## {part}\n", flush=True)
    start = time.perf_counter()
    importlib.import_module(f"benchmarks.{part}").report()
    print(f"({part} took {time.perf_counter() - start:.0f} s)\n", flush=True)
