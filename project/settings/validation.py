"""Monthly validation."""

from pydantic import Field

from ...common.section import Section


class ValidationSettings(Section):
    """Limits past which `loadbook validate` exits 3 or 4. `null` turns one off."""

    max_mape_pct: float | None = Field(default=5, gt=0, description="The MAPE of weather-adjusted total sales.")
    max_month_error_pct: float | None = Field(
        default=10, gt=0, description="The error of the total in the latest month."
    )
    max_annual_error_pct: float | None = Field(
        default=None, gt=0, description="The error of the latest twelve months' total."
    )
    max_class_mape_pct: float | None = Field(default=None, gt=0, description="The MAPE of any one class.")
    max_peak_mape_pct: float | None = Field(
        default=None, gt=0, description="The MAPE of monthly peaks against the 1-in-2."
    )
    max_sales_age_days: int | None = Field(
        default=None,
        ge=1,
        description="Inputs are stale once the last sales month ended this many days ago. Set it on a live schedule.",
    )
