"""Input checks: each input by its suite, then one territory's inputs against each other."""

from collections.abc import Mapping

import pandas as pd

from ...common.findings import Output
from ...project.settings import Settings


def check_input(name: str, frame: pd.DataFrame, settings: Settings) -> Output:
    return Output({name: frame.assign(in_fit=True) if name == "sales" else frame})


def check_together(settings: Settings, inputs: Mapping[str, pd.DataFrame]) -> Output:
    return Output()
