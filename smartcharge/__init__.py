"""Smart charging of electric vehicles: schedules, price menus and information rent.

Units are hours, kW, kWh, dollars and kg CO2e throughout. The supported names are those
in ``__all__`` here and in the subpackages. There are four groups of folders:

- The small module, which the book teaches: model/, scheduling/ and pricing/.
- Applications: study/ (menus over many days), pjm/ and site/.
- Data: readers/, datasets/ and refit/.
- Display: charts/, widgets, checks, and _form/ for the guide's own-data form.
"""

from . import _moved
from .model import Classes, Fleet, Profile, QuadraticCost, Schedule, SupplyCurve
from .pricing import (
    WALK_AWAY,
    Design,
    ExpectedCost,
    HeuristicPlan,
    Market,
    PriceBound,
    choose,
    design_menu,
    evaluate_menu,
    expected_cost,
    first_best,
    information_rent,
    menu_prices,
    menu_violations,
    plan_heuristic,
    price_bound,
    price_intervals,
    virtual_types,
)
from .readers import read_load, read_prices, read_sessions
from .scheduling import (
    JuiceSchedule,
    asap,
    cheapest_schedule,
    juice_fill,
    optimal_schedule,
    schedule_violations,
)
from .site import Site, Tariff, prepare_site, typical_week
from .study import (
    ClassFit,
    Response,
    StandingMenu,
    design_standing_menu,
    fit_classes,
    fit_supply,
    offer_menu,
    run_study,
    summarise_study,
)

__all__ = [
    "WALK_AWAY",
    "ClassFit",
    "Classes",
    "Design",
    "ExpectedCost",
    "Fleet",
    "HeuristicPlan",
    "JuiceSchedule",
    "Market",
    "PriceBound",
    "Profile",
    "QuadraticCost",
    "Response",
    "Schedule",
    "Site",
    "StandingMenu",
    "SupplyCurve",
    "Tariff",
    "asap",
    "cheapest_schedule",
    "choose",
    "design_menu",
    "design_standing_menu",
    "evaluate_menu",
    "expected_cost",
    "first_best",
    "fit_classes",
    "fit_supply",
    "information_rent",
    "juice_fill",
    "menu_prices",
    "menu_violations",
    "offer_menu",
    "optimal_schedule",
    "plan_heuristic",
    "prepare_site",
    "price_bound",
    "price_intervals",
    "read_load",
    "read_prices",
    "read_sessions",
    "run_study",
    "schedule_violations",
    "summarise_study",
    "typical_week",
    "virtual_types",
]

_moved.keep_old_paths()
