"""The farm's cash flow at P50 and P90."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from meltemi.economics.annuity import annuity_cost, annuity_sensitivity
from meltemi.economics.cash_flow import CashFlow
from meltemi.economics.diesel import DieselPlant
from meltemi.economics.terms import PRICE_YEAR
from meltemi.economics.tornado import tornado
from meltemi.study.schema import Study
from meltemi.study.schema.base import Section
from meltemi.study.schema.economics import EconomicsSettings
from meltemi.study.schema.siting import GRID, ROADS
from meltemi.study.stages.assessment import YieldAssessment
from meltemi.study.stages.siting import SitingResult


@dataclass(frozen=True, eq=False)
class EconomicsResult:
    """The farm's cash flows. `p90` has the mean energy over the project's life that is exceeded nine times in ten."""

    settings: EconomicsSettings
    capacity_mw: float
    road_km: float
    cable_km: float
    p50: CashFlow
    p90: CashFlow
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """A row for each year at P50, and then at P90."""
        flows = {"P50": self.p50.to_frame(), "P90": self.p90.to_frame()}
        return pd.concat(flows, names=["case"]).reset_index(level=0).reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """The costs, the measures in both cases, their sensitivity, and the fuel saved."""
        flow, diesel = self.p50, self.settings.diesel
        terms = flow.finance.discount_rate, flow.finance.life_years, flow.operating / flow.investment
        return {
            "currency": self.settings.currency,
            "capacity_mw": self.capacity_mw,
            "road_km": self.road_km,
            "cable_km": self.cable_km,
            "investment": flow.investment,
            "operating_per_year": flow.operating,
            "p50": flow.measures(),
            "p90": self.p90.measures(),
            "annuity": {
                "cost_per_mwh": annuity_cost(flow.investment, 1000 * flow.energy_gwh, *terms)
                if flow.energy_gwh
                else None,
                "sensitivity": annuity_sensitivity(*terms),
            },
            "tornado": tornado(flow, self.settings.swing),
            "diesel": DieselPlant(**diesel.model_dump()).savings(flow.energy_gwh) if diesel else None,
        }


def farm_economics(
    study: Study, assessment: YieldAssessment | None, siting: SitingResult | None
) -> EconomicsResult | None:
    """Price the farm and its net yield; None if the study has no economics, or no farm was placed."""
    settings = study.economics
    if settings is None or assessment is None:
        return None
    farm, net = assessment.energy.farm, assessment.net
    warnings, lengths = _default_warnings(settings), []
    for key, layer, link in (("road_km", ROADS, "access road"), ("cable_km", GRID, "line to the grid")):
        length = getattr(settings, key)
        if length is None and siting is not None:
            length = siting.distance_km(layer, farm)
        if length is None:
            warnings.append(f"The farm's cost has no {link} in it. Set {key} under economics, to 0 if none is needed.")
        lengths.append(length or 0.0)
    if settings.diesel and assessment.island is None:
        warnings.append(
            "The fuel saved takes the grid to absorb all the farm's energy, which a small island cannot. Give the "
            "island's load under farm.series."
        )
    costs, finance = settings.costs.build(), settings.finance.build()
    capacity = float(farm.rated_powers.sum()) / 1e6
    p50 = CashFlow(float(costs.investment(capacity, *lengths)), float(costs.operating(capacity)), net.p50_gwh, finance)
    p90 = replace(p50, energy_gwh=net.exceeded(0.9, finance.life_years))
    return EconomicsResult(settings, capacity, lengths[0], lengths[1], p50, p90, tuple(warnings))


def _default_warnings(settings: EconomicsSettings) -> list[str]:
    prices: list[tuple[Section, str]] = [(settings.costs, key) for key, _ in settings.costs]
    prices += [(settings.finance, "tariff_per_mwh")]
    prices += [(settings.diesel, "fuel_price_per_t")] if settings.diesel else []
    unset = ", ".join(key for section, key in prices if key not in section.model_fields_set)
    if not unset:
        return []
    foreign = "" if settings.currency.upper() in ("EUR", "€") else f" They are not converted to {settings.currency}."
    return [f"These prices are defaults, in euros of {PRICE_YEAR}: {unset}.{foreign} Set your own under economics."]
