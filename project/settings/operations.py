"""When and where the flows run, and what is kept."""

from pydantic import Field

from ...common.section import Section


class ScheduleSettings(Section):
    """Cron schedules that `loadbook serve` registers, in the project's time zone. `null` turns one off."""

    monthly_validation: str | None = Field(default="0 6 10 * *", description="When new bills are validated.")
    annual_forecast: str | None = Field(
        default="0 6 15 10 *", description="When the forecast for signature is drafted."
    )
    spring_forecast: str | None = Field(default="0 6 15 4 *", description="When the spring update is drafted.")


class ExecutionSettings(Section):
    dask_address: str | None = Field(
        default=None,
        description="A Dask scheduler to run tasks on, such as `tcp://127.0.0.1:8786`. Needs the dask extra.",
    )
    processes: int | None = Field(
        default=None,
        ge=1,
        le=64,
        description="The most processes that a large run uses. By default one per core, up to eight.",
    )
    keep_releases: int | None = Field(
        default=None,
        ge=1,
        description="Prune to this many releases after each publish. Signed and current ones always stay.",
    )
