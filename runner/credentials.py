"""Credentials, from the environment variable or the Prefect block that the settings name. No message shows one."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import SecretStr

from ..common.errors import InputError
from ..project.settings.operations import Credential
from .servers import connected, served

if TYPE_CHECKING:
    from prefect.blocks.core import Block


def reveal(credential: Credential, key: str, project: Path | None = None) -> SecretStr:
    """`key` is where the settings name it, as in `alerts.webhook`.

    With a `project`, a block is sought on its `serve`'s server if that is up, as `check` and `fit` have no other.
    """
    if credential.env:
        return credential.from_environment(key)
    with ExitStack() as stack:
        with suppress(OSError):  # A project that cannot be written is not being served.
            if project and (server := served(project)):
                stack.enter_context(connected(server))
        return held_in(load_block(credential, key), key)


def load_block(credential: Credential, key: str) -> Block:
    from prefect.blocks import notifications  # noqa: F401  A kind of block can be loaded once it is imported.
    from prefect.blocks.core import Block
    from prefect.settings import get_current_settings

    name = str(credential.block)
    if not get_current_settings().api.url:  # Prefect would start a server of its own to look in.
        raise InputError(
            f"`{key}` names the block {name}, and no Prefect server is up to give it. Start `loadbook serve`, or set "
            "PREFECT_API_URL."
        )
    try:
        block = Block.load(name if "/" in name else f"secret/{name}")
    except Exception as error:
        raise InputError(
            f"`{key}` names the block {name}, which Prefect's server did not give ({type(error).__name__}). "
            "Create it under Blocks in the UI."
        ) from None
    assert isinstance(block, Block)
    return block


def held_in(block: Block, key: str) -> SecretStr:
    from prefect.blocks.system import Secret
    from prefect.blocks.webhook import Webhook

    if isinstance(block, Secret):
        return SecretStr(str(block.get()).strip())
    if isinstance(block, Webhook):
        return block.url
    raise InputError(f"`{key}` names a {block.get_block_type_name()} block. Name a Secret block.")
