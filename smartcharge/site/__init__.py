"""One site's log, limit and bill: pages B and C, and the guide to your own data.

`prepare_site` puts a log, the building's load and a `Tariff` or prices on one clock.
The `Site` that it returns has the schedules, their bills and their timetables. Start
with site.py, which names a file for each job. The linear programme is _programme.py.
"""

from .prepare import prepare_site
from .site import Site
from .tariff import Tariff
from .typical import typical_week

__all__ = ["Site", "Tariff", "prepare_site", "typical_week"]
