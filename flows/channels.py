"""The webhook, email and heartbeat of the settings, as Prefect's notification blocks."""

from collections.abc import Mapping
from urllib.parse import quote, urlencode

import httpx
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.notifications import AppriseNotificationBlock, CustomWebhookNotificationBlock
from pydantic import SecretStr

from ..common.errors import InputError, LoadbookError
from ..project.settings.operations import AlertSettings, Credential, EmailSettings
from ..runner.credentials import held_in, load_block, reveal

Held = SecretStr | NotificationBlock

_last_known: dict[Credential, Held] = {}
"""So that `serve` can still tell of the death of the server that holds the blocks."""


def configured(settings: AlertSettings) -> list[str]:
    return [channel for channel in ("webhook", "email") if getattr(settings, channel)]


def credentials(settings: AlertSettings) -> dict[str, Credential]:
    """By the key that names each."""
    password = settings.email.password if settings.email else None
    named = {"webhook": settings.webhook, "email.password": password, "heartbeat": settings.heartbeat}
    return {f"alerts.{key}": credential for key, credential in named.items() if credential}


def fetch(credential: Credential, key: str) -> Held:
    if credential.env:
        return reveal(credential, key)
    try:
        block = load_block(credential, key)
    except InputError:
        if credential not in _last_known:
            raise
    else:
        ready = isinstance(block, NotificationBlock) and key == "alerts.webhook"
        _last_known[credential] = block if ready else held_in(block, key)  # pyright: ignore[reportArgumentType]
    return _last_known[credential]


def notify(settings: AlertSettings, channel: str, subject: str, body: str, facts: Mapping[str, str]) -> None:
    """A library's own words for a failure may hold the address or the password, so they are never passed on."""
    try:
        if channel == "email":
            assert settings.email
            block = _email(settings.email)
        else:
            posted = {"text": f"{subject}\n\n{body}", **facts} if channel == "webhook" else None
            block = _webhook(fetch(getattr(settings, channel), f"alerts.{channel}"), posted)
        with block.raise_on_failure():
            block.notify(body, subject)  # pyright: ignore[reportUnusedCoroutine]
    except LoadbookError:
        raise
    except httpx.HTTPStatusError as error:
        raise LoadbookError(f"Its address answered with status {error.response.status_code}.") from None
    except Exception as error:
        if channel == "email" and settings.email:
            where = f"{settings.email.host}:{settings.email.port}"
            raise LoadbookError(f"The mail server at {where} is out of reach, or refused the login or mail.") from None
        raise LoadbookError(f"Its address is wrong or out of reach ({type(error).__name__}).") from None


def _webhook(address: Held, posted: Mapping[str, str] | None) -> NotificationBlock:
    """Every text goes in as a value, so that none is read as a template."""
    if isinstance(address, NotificationBlock):
        return address
    return CustomWebhookNotificationBlock(
        name="loadbook",
        url="{{address}}",
        method="POST" if posted else "GET",
        json_data={key: f"{{{{{key}}}}}" for key in posted} if posted else None,
        secrets={"address": address.get_secret_value(), **(posted or {})},  # pyright: ignore[reportArgumentType]
        headers=None,
        cookies=None,
    )


def _email(email: EmailSettings) -> NotificationBlock:
    options = {"smtp": email.host, "from": f"loadbook <{email.sender}>", "to": ",".join(email.to), "format": "text"}
    options["mode"] = "insecure" if email.security == "none" else email.security
    login = ""
    if email.password:
        password = fetch(email.password, "alerts.email.password")
        assert isinstance(password, SecretStr)
        login = f"{quote(email.user or email.sender, safe='')}:{quote(password.get_secret_value(), safe='')}@"
    scheme = "mailto" if email.security == "none" else "mailtos"
    address = f"{scheme}://{login}{email.host}:{email.port}?{urlencode(options, quote_via=quote)}"
    return AppriseNotificationBlock(url=SecretStr(address), notify_type="failure")
