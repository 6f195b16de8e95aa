"""The public records that the book uses, and the small fits that stand in for them.

`download` fetches any data set. Each has a module here, whose ``load`` returns the
records if they are at hand, and otherwise the fit that ``load_fit`` returns. PJM's are
also `smartcharge.pjm.load` and `smartcharge.pjm.load_fit`.
"""

from . import grids, sites
from . import pjm as pjm
from ._files import NAMES as NAMES
from ._files import DataSet as DataSet
from ._files import download
from ._fits import few_shapes as few_shapes
from ._fits import hours_of as hours_of
from ._fits import write_fit as write_fit

__all__ = ["download", "grids", "sites"]
