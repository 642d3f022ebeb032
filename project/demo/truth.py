"""What the synthetic utility is made from, and so what its equations should find."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Region:
    customers: int
    """In January 2011."""
    stations: dict[str, float]
    share_of_starts: float
    """New accounts for each home started in the service area six months before."""
    xheat: float
    xcool: float
    xother: float
    """Its heating, cooling and other use, as multiples of the end-use intensities."""


@dataclass(frozen=True)
class Diffusion:
    innovation: float
    imitation: float
    effects: dict[str, float]
    """Years of diffusion per unit of each log driver."""
    market_per_customer: float
    """Of its class's customers in December 2025."""
    units_in_2010: int


@dataclass(frozen=True)
class Truth:
    regions: dict[str, Region]
    coefficients: dict[str, dict[str, float]]
    """By equation and term, as the demo's `loadbook.yaml` names them. Residential ones are in `regions`."""
    diffusion: dict[str, Diffusion]
    loss_ratio: float
    """Losses as a share of net energy for load, at mean load."""


TRUTH = Truth(
    regions={
        "coast": Region(118_000, {"Gull Point": 0.6, "Harbor": 0.4}, 0.08, 0.85, 0.25, 0.90),
        "metro": Region(165_000, {"Downtown": 0.6, "Airport": 0.4}, 0.20, 0.80, 0.80, 0.92),
        "north_valley": Region(92_000, {"Orchard": 0.7, "Airport": 0.3}, 0.22, 1.05, 1.25, 1.05),
        "south_valley": Region(84_000, {"Cotton Flat": 0.7, "Orchard": 0.3}, 0.24, 0.95, 1.50, 1.05),
        "foothills": Region(47_000, {"Oak Ridge": 0.7, "Pine Summit": 0.3}, 0.07, 2.10, 0.70, 1.15),
        "desert": Region(39_000, {"Dry Lake": 0.6, "Mesa": 0.4}, 0.13, 0.90, 2.10, 1.00),
    },
    coefficients={
        "commercial.customers": {"diff(residential.customers)": 0.09},
        "commercial.sales": {
            "cdd": 0.00046,
            "log(billing_days)": 0.9,
            "log(employment)": 0.25,
            "log(ma(real_price, 12))": -0.2,
            "ramp(2020-04, 2020-12, 2022-06)": -0.05,
            "AR(1)": 0.55,
        },
        "industrial.sales": {
            "manufacturing_output": 1150.0,
            "billing_days": 5500.0,
            "cdd": 32.0,
            "self_generation_mwh": -1.0,
        },
        "agriculture.sales": {"log(billing_days)": 1.0, "ma(precip_in, 12)": -0.16},
    },
    diffusion={
        "rooftop_solar": Diffusion(0.003, 0.15, {"solar_price": -2.5}, 0.33, 2_500),
        "business_solar": Diffusion(0.002, 0.16, {"solar_price": -2.0}, 0.07, 60),
        "electric_vehicles": Diffusion(0.0005, 0.21, {"ev_cost_ratio": -2.0, "ev_range": 0.8}, 0.95, 50),
        "home_batteries": Diffusion(0.0004, 0.3, {}, 0.1, 0),
    },
    loss_ratio=0.065,
)
