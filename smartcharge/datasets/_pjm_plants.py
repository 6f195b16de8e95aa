"""PJM's conventional plants, from eGRID2016, and the prices of their fuels."""

from pathlib import Path

import pandas as pd

from ._pjm_hours import RECORDS

MJ_PER_MMBTU = 1055.056
KG_PER_SHORT_TON = 907.18474

# MMBtu/kWh. Above this range are plants that idled all year on almost no output, and
# below it cogenerators, whose fuel is partly booked to their steam.
PLAUSIBLE_HEAT_RATE = (0.005, 0.025)

# Biomass and waste are left out: PJM counts them as renewables, so they have already
# been taken off the demand.
FUELS = {"NUC": "nuclear", "NG": "gas", "PC": "petroleum coke", "RFO": "residual oil"}
FUELS |= dict.fromkeys(["BIT", "SUB", "RC", "WC"], "coal")
FUELS |= dict.fromkeys(["DFO", "KER"], "distillate oil")

PRIME_MOVERS = dict.fromkeys(["CA", "CS", "CT"], "combined cycle") | {"ST": "steam"}

# EIA's names for the series in table 9.9 of its Monthly Energy Review.
PRICE_SERIES = {
    "CLERDUS": "coal",
    "NGERDUS": "gas",
    "PCERDUS": "petroleum coke",
    "RFERDUS": "residual oil",
    "DKERDUS": "distillate oil",
}


def read_plants(folder: Path) -> pd.DataFrame:
    """Return the nuclear and fossil plants, with doubtful rates replaced and marked."""
    plants = _join_egrid(folder)
    rates = ["heat_rate", "emission_rate"]
    reported = plants[[f"reported_{rate}" for rate in rates]].set_axis(rates, axis=1)
    trusted = reported["heat_rate"].between(*PLAUSIBLE_HEAT_RATE)
    trusted &= reported["emission_rate"].notna() | (plants["fuel"] == "nuclear")
    screened = reported.fillna({"emission_rate": 0}).where(trusted, axis=0)
    for peers in ([plants["fuel"], plants["technology"]], [plants["fuel"]]):
        screened = screened.fillna(screened.groupby(peers).transform("median"))
    return plants.join(screened).assign(replaced=~trusted).reset_index()


def read_fuel_prices(folder: Path) -> pd.DataFrame:
    """Return the delivered cost of each fossil fuel by month of 2016, in $/MMBtu."""
    table = RECORDS.table(folder, "eia_mer_table_9_9_fuel_costs.csv")
    table = table[table["YYYYMM"].between(201601, 201612)]
    table = table.assign(month=table["YYYYMM"] % 100)
    prices = table.pivot(index="month", columns="MSN", values="Value")
    prices = prices[list(PRICE_SERIES)].rename(columns=PRICE_SERIES)
    return prices.rename_axis(columns=None).astype(float)


def _join_egrid(folder: Path) -> pd.DataFrame:
    facilities = RECORDS.table(folder, "egrid2016_facilities.csv")
    egrid = RECORDS.table(folder, "egrid2016_plants.csv", header=1, thousands=",")
    # The plants file has no plant codes, but has the facilities file's order.
    egrid = egrid.set_index(facilities["FacilityID"].rename("oris_code"))
    egrid = egrid[(facilities["Balancing Authority Code"] == "PJM").to_numpy()]
    egrid = egrid[egrid["PLPRMFL"].isin(list(FUELS))]

    flows = RECORDS.table(folder, "egrid2016_plant_flows.csv", index_col="FacilityID")
    heat = flows.loc[flows["FlowName"] == "Heat", "FlowAmount"] / MJ_PER_MMBTU
    output = egrid["PLNGENAN"].where(egrid["PLNGENAN"] > 0) * 1000

    units = RECORDS.table(folder, "egrid2016_generators.csv", header=1, thousands=",")
    units["kind"] = units["PRMVR"].map(PRIME_MOVERS).fillna("turbine")
    by_kind = units.pivot_table("NAMEPCAP", "ORISPL", "kind", "sum")
    operable = units[units["GENSTAT"].isin(["OP", "SB", "OA"])]
    operable_by_kind = operable.pivot_table("NAMEPCAP", "ORISPL", "kind", "sum")

    fuel = egrid["PLPRMFL"].map(FUELS)
    largest = operable_by_kind.idxmax(axis=1).combine_first(by_kind.idxmax(axis=1))
    technology = largest.astype(str)
    columns = {
        "name": egrid["PNAME"],
        "fuel": fuel,
        "technology": fuel.where(fuel.isin(["nuclear", "coal"]), technology),
        "operable": operable_by_kind.sum(axis=1) * 1000,
        "nameplate": egrid["NAMEPCAP"] * 1000,
        "reported_heat_rate": heat[heat > 0] / output,
        "reported_emission_rate": egrid["PLCO2EQA"] * KG_PER_SHORT_TON / output,
    }
    return pd.DataFrame(columns, index=egrid.index).fillna({"operable": 0})
