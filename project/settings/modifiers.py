"""Load modifiers: layers added to the regressions, one class of settings for each `kind`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...common.section import Month, Section

Year = Annotated[int, Field(ge=1900, le=2199)]
MonthOfYear = Annotated[int, Field(ge=1, le=12)]
Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]

_COUNTING = (
    "How much is added to the regression: what is `new` since the last actual, what is `above_sample` (over the mean"
    " of the estimation sample), the `whole`, or the whole after it was `added_back` to history before fitting."
)


class _Modifier(Section):
    reason: str = Field(default="", description="Why the layer is there. Published with it.")
    scale: float = Field(
        default=1, ge=0, le=100, description="Multiplies its growth since the last actual. 0 freezes it."
    )
    service: Literal["bundled", "direct_access", "cca", "other"] | None = Field(
        default=None,
        description="Who supplies its growth. Default: `bundled` for a project that adds load; for any other layer, "
        "each service in step with its share of the class.",
    )


class _InClasses(_Modifier):
    customer_class: str | None = Field(default=None, description="The class it falls in. Default: all, by their sales.")
    class_shares: dict[str, Amount] = Field(default={}, description="Its shares by class, instead of `customer_class`.")

    @model_validator(mode="after")
    def _classes_given_once(self) -> Self:
        if self.customer_class and self.class_shares:
            raise ValueError("give `customer_class` or `class_shares`, not both")
        if self.class_shares and not sum(self.class_shares.values()):
            raise ValueError("`class_shares` are all zero")
        return self


class _Shaped(_InClasses):
    shape: str | None = Field(
        default=None, description="An 8760 shape in the `shapes` input, instead of the built-in one."
    )


class _Counted(_Shaped):
    counting: Literal["new", "above_sample", "whole", "added_back"] = Field(default="new", description=_COUNTING)


class _Diffusing(_Counted):
    technology: str | None = Field(
        default=None, description="Its history in the `adoption` input. Default: the layer's name."
    )
    market_units: float | None = Field(default=None, gt=0, description="Market potential in units. Default: fitted.")
    market_per_customer: float | None = Field(
        default=None, gt=0, le=1000, description="Market potential as units per customer, which grows with the class."
    )
    innovation: float | None = Field(default=None, gt=0, le=1, description="Bass's p, per year. Default: fitted.")
    imitation: float | None = Field(default=None, ge=0, le=3, description="Bass's q, per year. Default: fitted.")
    policy: dict[Year, Annotated[float, Field(ge=-1, le=10)]] = Field(
        default={}, description="Change in additions from each year until the next listed: -0.1 is a tenth fewer."
    )

    @model_validator(mode="after")
    def _market_given_once(self) -> Self:
        if self.market_units and self.market_per_customer:
            raise ValueError("give `market_units` or `market_per_customer`, not both")
        return self


class Solar(_Diffusing):
    """Rooftop solar by generalised Bass diffusion."""

    kind: Literal["solar"] = Field(description="Rooftop solar.")
    price: str | None = Field(
        default=None, description="The driver that holds the installed price, such as dollars per watt."
    )
    tax_credit: dict[Year, Annotated[float, Field(ge=0, lt=1)]] = Field(
        default={}, description="Share of the price that is credited, from each year until the next listed."
    )
    price_effect: float | None = Field(
        default=None,
        ge=-50,
        le=0,
        description="Years of diffusion per unit of log price after credit. Default: fitted.",
    )
    new_home_share: dict[Year, Share] = Field(
        default={}, description="Share of new homes that a mandate gives solar, from each year until the next listed."
    )
    new_homes: str | None = Field(
        default=None, description="The driver of homes built a month. Default: new customers."
    )
    system_kw: float | None = Field(
        default=None, gt=0, description="Size of a new system. Default: that of recent ones."
    )
    degradation: float = Field(default=0.005, ge=0, le=0.1, description="Share of output lost each year.")
    output: Literal["capacity_factor", "pvlib"] = Field(
        default="capacity_factor", description="Where energy and shape come from. `pvlib` needs `loadbook[solar]`."
    )
    capacity_factor: float = Field(
        default=0.18, gt=0, le=0.5, description="Mean output over the year as a share of capacity."
    )
    monthly_capacity_factors: list[Share] | None = Field(
        default=None, min_length=12, max_length=12, description="January to December, instead of `capacity_factor`."
    )
    sunshine: float = Field(
        default=0.8, gt=0, le=1, description="With `pvlib`: the share of clear-sky output left by cloud."
    )
    tilt_deg: float = Field(default=20, ge=0, le=90, description="The panels' tilt from horizontal.")
    azimuth_deg: float | None = Field(
        default=None, ge=0, le=360, description="Where they face: 270 is west. Default: equator."
    )


class VehicleType(Section):
    share: Amount = Field(description="Its share of the fleet.")
    kwh_per_mile: float = Field(gt=0, le=10, description="Energy from the battery per electric mile.")
    electric_share: Share = Field(default=1, description="The share of its miles driven on electricity.")


class Vehicles(_Diffusing):
    """Light-duty electric vehicles by generalised Bass diffusion."""

    kind: Literal["vehicles"] = Field(description="Light-duty electric vehicles.")
    ownership_cost: str | None = Field(
        default=None, description="The driver of ownership cost relative to a gasoline car's."
    )
    ownership_cost_effect: float | None = Field(
        default=None, ge=-50, le=0, description="Years of diffusion per unit of log cost. Default: fitted."
    )
    range: str | None = Field(default=None, description="The driver that holds the mean range of new vehicles.")
    range_effect: float | None = Field(
        default=None, ge=0, le=50, description="Years of diffusion per unit of log range. Default: fitted."
    )
    miles_per_year: float = Field(default=11_500, gt=0, le=200_000, description="Miles that a vehicle is driven.")
    mix: dict[str, VehicleType] = Field(
        default={}, description="Types of vehicle, by name. Default: all at 0.3 kWh a mile."
    )
    charger_efficiency: float = Field(
        default=0.9, gt=0, le=1, description="Energy into the battery over energy at the meter."
    )
    charging: dict[Literal["evening", "overnight", "daytime"], Amount] = Field(
        default={"evening": 0.4, "overnight": 0.4, "daytime": 0.2}, description="Shares of energy by charging habit."
    )

    @model_validator(mode="after")
    def _shares_exist(self) -> Self:
        if not sum(self.charging.values()) or (self.mix and not sum(kind.share for kind in self.mix.values())):
            raise ValueError("the shares in `charging`, and those in `mix`, cannot all be zero")
        return self


class TariffPeriod(Section):
    usd_per_kwh: float = Field(ge=0, le=100, description="The price in this period.")
    start_hour: int = Field(ge=0, le=23, description="The clock hour at which it starts.")
    end_hour: int = Field(ge=1, le=24, description="The clock hour at which it ends; it may run past midnight.")
    months: list[MonthOfYear] = Field(default=list(range(1, 13)), description="The months in which it applies.")
    weekdays_only: bool = Field(default=False, description="Whether it is off on Saturday and Sunday.")


class Tariff(Section):
    usd_per_kwh: float = Field(ge=0, le=100, description="The price outside the periods.")
    periods: dict[str, TariffPeriod] = Field(default={}, description="Time-of-use periods, by name. A later one wins.")
    export_usd_per_kwh: float | None = Field(
        default=None,
        ge=0,
        le=100,
        description="What exported solar earns, and so what storing it costs. Default: the price.",
    )


class Storage(_InClasses):
    """Batteries: dispatch against a tariff, then bill savings to market potential to Bass adoption."""

    kind: Literal["storage"] = Field(description="Behind-the-meter batteries.")
    counting: Literal["new", "above_sample", "whole"] = Field(
        default="new", description="As for solar, but never added back."
    )
    technology: str | None = Field(
        default=None, description="Its history in `adoption`. Default: the layer's name, if there."
    )
    paired_with: str | None = Field(
        default=None, description="The solar layer whose owners buy it and whose panels charge it. Default: standalone."
    )
    tariff: Tariff = Field(description="The time-of-use tariff that it is dispatched against.")
    power_kw: float = Field(default=5, gt=0, description="One system's greatest charge and discharge.")
    energy_kwh: float = Field(default=13.5, gt=0, description="What one system can deliver when full.")
    round_trip_efficiency: float = Field(default=0.88, gt=0, le=1, description="Energy out over energy in.")
    customer_load_kw: float | None = Field(
        default=None, gt=0, description="The load it can serve, if it may not export."
    )
    cost_usd: dict[Year, Amount] = Field(
        min_length=1, description="One system's cost after incentives, by year; interpolated between years."
    )
    eligible_share: Share = Field(
        default=1, description="The share of customers, or of solar owners, who could install it."
    )
    payback_sensitivity: float = Field(
        default=0.3, gt=0, le=5, description="The share of them who would is exp(-this x years of payback)."
    )
    innovation: float = Field(default=0.01, gt=0, le=1, description="Bass's p, per year.")
    imitation: float = Field(default=0.35, ge=0, le=3, description="Bass's q, per year.")


class SelfGeneration(_Modifier):
    """The generators in the `facilities` input."""

    kind: Literal["self_generation"] = Field(description="Thermal and solar generators from a facility list.")
    technology: Literal["thermal", "solar"] | None = Field(
        default=None, description="Only these facilities. Default: all."
    )
    shape: str | None = Field(default=None, description="An 8760 shape in `shapes`. Default: flat, or the sun's.")
    counting: Literal["new", "above_sample", "whole", "added_back", "regressor"] = Field(
        default="new", description=_COUNTING + " Nothing, if the equations have `self_generation_mwh` as a `regressor`."
    )


class _Tabled(_Counted):
    table: str | None = Field(
        default=None, description="Its rows in the `layer_energy` input. Default: the layer's name."
    )
    energy_mwh: dict[Year, float] = Field(
        default={}, description="Its energy by year, instead of rows in `layer_energy`."
    )

    @model_validator(mode="after")
    def _energy_given_once(self) -> Self:
        if self.table and self.energy_mwh:
            raise ValueError("give `table` or `energy_mwh`, not both")
        return self


class TableModifier(_Tabled):
    """Any layer as a table of energy, negative where it lowers load, and a shape (flat by default)."""

    kind: Literal["table"] = Field(description="A layer given as a table and a shape.")


class Efficiency(_Tabled):
    """Cumulative savings in effect in each period, shaped like their class's load by default."""

    kind: Literal["efficiency"] = Field(description="Energy efficiency.")


class Electrification(_Tabled):
    """Heat pumps and other new building load, whose hours follow the temperature."""

    kind: Literal["electrification"] = Field(description="Building electrification.")
    heating_share: Share = Field(default=0.6, description="The share of its energy that is space heating.")
    cooling_share: Share = Field(
        default=0.05, description="The share that is cooling. The rest is water heating and cooking."
    )
    heating_base_f: float = Field(default=60, ge=30, le=75, description="Heating starts below this temperature.")
    cooling_base_f: float = Field(default=70, ge=55, le=90, description="Cooling starts above this temperature.")

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.heating_share + self.cooling_share > 1 + 1e-9:
            heating, cooling = (
                f"`{key}` ({getattr(self, key):g}{'' if key in self.model_fields_set else ' by default'})"
                for key in ("heating_share", "cooling_share")
            )
            raise ValueError(f"{heating} and {cooling} add up to more than 1. Set both, to a sum of 1 or less")
        return self


class DemandResponse(_InClasses):
    kind: Literal["demand_response"] = Field(description="Load that can be called off at the peak. No energy.")
    mw: dict[Year, Amount] = Field(min_length=1, description="By year, interpolated; none before the first.")
    months: list[MonthOfYear] = Field(default=list(range(1, 13)), description="The months in which it can be called.")


class Climate(_InClasses):
    kind: Literal["climate"] = Field(description="Warming beyond the weather normal.")
    warming_f_per_decade: float = Field(ge=-3, le=3, description="Warming from the start of the forecast.")
    balance_f: float = Field(
        default=65, ge=40, le=80, description="Cooling is above this daily mean and heating below it."
    )
    cooling_per_f: float | None = Field(
        default=None,
        ge=0,
        le=0.2,
        description="Share of mean load added by a degree of heat. Default: from hourly load.",
    )
    heating_per_f: float | None = Field(
        default=None,
        ge=0,
        le=0.2,
        description="Share of mean load added by a degree of cold. Default: from hourly load.",
    )


class _Dated(_Shaped):
    start: Month = Field(description="Its first month.")
    end: Month | None = Field(default=None, description="Its last month. Default: it stays.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end and self.end < self.start:
            raise ValueError(f"`end` ({self.end}) is before `start` ({self.start})")
        return self


class Project(_Dated):
    """A named project or large load."""

    kind: Literal["project"] = Field(description="A named project or large load.")
    counting: Literal["new", "above_sample", "whole", "added_back"] = Field(default="new", description=_COUNTING)
    mw: float = Field(ge=-100_000, le=100_000, description="Its full demand. Negative for load that is lost.")
    ramp_months: int = Field(default=1, ge=1, le=600, description="Months of equal steps up to full demand.")
    load_factor: float = Field(default=0.8, gt=0, le=1, description="Mean demand over full demand.")
    probability: Share = Field(
        default=1, description="The chance that it is built. The forecast carries the expected load."
    )
    delay_months: int = Field(
        default=0, ge=0, le=600, description="Months by which `start` and `end` are expected to slip."
    )
    peak_only: bool = Field(default=False, description="Whether it changes the peak by `mw`, and no energy.")


class Adjustment(_Dated):
    """The forecaster's judgement, on the record."""

    kind: Literal["adjustment"] = Field(description="A manual adjustment.")
    reason: str = Field(min_length=1, description="Why it is made. Published with it.")  # pyright: ignore[reportGeneralTypeIssues]
    monthly_mwh: float = Field(default=0, description="Energy added in each month.")
    percent: float = Field(default=0, ge=-100, le=1000, description="Percent added to the regression of its classes.")
    peak_mw: float = Field(default=0, description="Added to each month's peak, with no energy.")

    @model_validator(mode="after")
    def _has_amount(self) -> Self:
        if not self.model_fields_set & {"monthly_mwh", "percent", "peak_mw"}:
            raise ValueError("give `monthly_mwh`, `percent` or `peak_mw`")
        return self


Modifier = Annotated[
    Solar
    | Vehicles
    | Storage
    | SelfGeneration
    | Electrification
    | Efficiency
    | TableModifier
    | DemandResponse
    | Climate
    | Project
    | Adjustment,
    Field(discriminator="kind"),
]
