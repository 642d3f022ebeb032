"""Credentials, from the environment variable or the Prefect block that the settings name. No message shows one."""

import os

from prefect.blocks.core import Block
from prefect.blocks.system import Secret
from prefect.blocks.webhook import Webhook
from prefect.settings import get_current_settings
from pydantic import SecretStr

from ..common.errors import InputError
from ..project.settings.operations import Credential


def reveal(credential: Credential, key: str) -> SecretStr:
    """`key` is where the settings name it, as in `alerts.webhook`."""
    if credential.env:
        if value := os.environ.get(credential.env, "").strip():
            return SecretStr(value)
        raise InputError(f"`{key}` names the environment variable {credential.env}, which is not set. Set it.")
    return held_in(load_block(credential, key), key)


def load_block(credential: Credential, key: str) -> Block:
    from prefect.blocks import notifications  # noqa: F401  A kind of block can be loaded once it is imported.

    name = str(credential.block)
    try:
        if not get_current_settings().api.url:  # Prefect would start a server of its own to look in.
            raise ConnectionError
        block = Block.load(name if "/" in name else f"secret/{name}")
    except Exception as error:
        raise InputError(
            f"`{key}` names the block {name}, which Prefect's server did not give ({type(error).__name__}). "
            "Create it under Blocks in the UI."
        ) from None
    assert isinstance(block, Block)
    return block


def held_in(block: Block, key: str) -> SecretStr:
    if isinstance(block, Secret):
        return SecretStr(str(block.get()).strip())
    if isinstance(block, Webhook):
        return block.url
    raise InputError(f"`{key}` names a {block.get_block_type_name()} block. Name a Secret block.")
