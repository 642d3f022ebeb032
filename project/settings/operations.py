"""When and where the flows run, what is kept, and who is told."""

import os
import re
from typing import Any, Literal, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from ...common.errors import InputError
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
    dask_wait_seconds: float = Field(
        default=60, gt=0, description="How long a run waits while the cluster has no worker, before it fails."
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


class Credential(Section):
    """Where a password or a secret address is kept. Give one of the two keys. The settings never hold the secret."""

    env: str | None = Field(default=None, description="The name of an environment variable.")
    block: str | None = Field(
        default=None, description="The name of a Secret block on the Prefect server, or `TYPE/NAME` for another type."
    )

    @model_validator(mode="before")
    @classmethod
    def _only_a_name(cls, given: Any) -> Any:
        """Whatever else was written may be the secret itself, so the message does not repeat it."""
        if isinstance(given, dict):
            named = [(key, str(value)) for key, value in given.items() if value is not None]
            forms = {"env": r"[A-Za-z_]\w*", "block": r"([a-z0-9-]+/)?[a-z0-9-]+"}
            if len(named) == 1 and named[0][0] in forms and re.fullmatch(forms[named[0][0]], named[0][1]):
                return given
        elif isinstance(given, cls):
            return given
        raise ValueError("write `{env: VARIABLE}` or `{block: name}`, and keep the secret itself there")

    def from_environment(self, key: str) -> SecretStr:
        """`key` is where the settings name it. `runner.credentials.reveal` also reads blocks."""
        if value := os.environ.get(str(self.env), "").strip():
            return SecretStr(value)
        raise InputError(f"`{key}` names the environment variable {self.env}, which is not set. Set it.")


class EmailSettings(Section):
    to: list[str] = Field(min_length=1, description="Who is told.")
    sender: str = Field(description="The address that alerts come from.")
    host: str = Field(pattern=r"^[\w.-]+$", description="The mail server.")
    port: int = Field(default=587, ge=1, le=65535, description="Its port.")
    security: Literal["starttls", "ssl", "none"] = Field(default="starttls", description="How it is encrypted.")
    user: str | None = Field(default=None, description="The login, where it is not the sender's address.")
    password: Credential | None = Field(default=None, description="Where the password is, if a login is needed.")

    @field_validator("to", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [address.strip() for address in re.split("[,;]", given)] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for address in (*self.to, self.sender):
            if not re.fullmatch(r"[^\s@,;<>]+@[\w.-]+", address):
                raise ValueError(f"`{address}` is not a plain email address, such as forecast@example.com")
        if self.user and not self.password:
            raise ValueError("`user` needs a `password`, such as `{env: MAIL_PASSWORD}`")
        return self


class AlertSettings(Section):
    """Who is told of a run that needs attention. The [runbook](operations.md#alerts) lists the events."""

    webhook: Credential | None = Field(
        default=None,
        description="Where the address to post to is kept. It may also name one of Prefect's notification blocks.",
    )
    email: EmailSettings | None = Field(default=None, description="Alerts by email.")
    late_minutes: float | None = Field(
        default=30, gt=0, description="`serve` alerts when a run has not started this long after it was due."
    )
    overrun_minutes: float | None = Field(
        default=120, gt=0, description="`serve` alerts when a run has gone on this long. It does not stop it."
    )
    heartbeat: Credential | None = Field(
        default=None, description="Where a monitor's address is kept, which `serve` calls for as long as it is well."
    )
    heartbeat_minutes: float = Field(default=5, gt=0, description="The time between those calls.")
    ui_url: str | None = Field(
        default=None,
        description="Where readers of an alert reach Prefect's UI, if not at the server's own address: `https://HOST/v2`.",
    )
