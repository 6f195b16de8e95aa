"""The case study: charging on PJM's grid in 2016, after the paper's Appendix B.

`load` returns the data, `Grid` makes a supply curve for each day from it, and `Study`
adds the drivers. `run_study` compares the charging policies over a month.
`from_records` gives the results that take observations, on either source.
"""

from .._moved import keep_old_paths as _keep_old_paths
from ..datasets.pjm import Data, download, load, load_fit
from ._grid import Grid
from ._results import RUNS as RUNS
from ._results import from_records
from ._study import Study, run_study

__all__ = [
    "Data",
    "Grid",
    "Study",
    "download",
    "from_records",
    "load",
    "load_fit",
    "run_study",
]

_keep_old_paths({"pjm._data": "datasets.pjm"})  # in pickles of `Data`
