"""Run the tests, installing what they need into .venv first.

The argument is nothing, ``quick`` or ``all``. Any others go to pytest.
"""

import os
import sys
from pathlib import Path

# conftest.py puts the long files first, and marks the slow tests.
PARALLEL = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
SUITES = {
    "": ["-m", "not slow"],
    "quick": [
        *("smartcharge", "tests/model", "tests/scheduling", "tests/pricing"),
        *("tests/charts", "tests/test_checks.py", "tests/test_clock.py"),
        *("tests/test_imports.py", "-m", "not slow"),
    ],
    "all": ["--durations=30"],
}

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "book"))
    from build import PYTHON, environment, run

    environment("test")
    # Two workers fill two cores, and hundreds of processes import the package.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    suite, *options = sys.argv[1:] or [""]
    chosen = [*PARALLEL, *SUITES[suite]] if suite in SUITES else [suite]
    run(PYTHON, "-m", "pytest", *chosen, *options)
