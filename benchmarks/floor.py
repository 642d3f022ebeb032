"""The floor: what any program on this stack pays. It imports the libraries and runs a one-task Prefect flow."""

import duckdb  # noqa: F401
import great_expectations  # noqa: F401
import statsmodels.api  # noqa: F401
from prefect import flow, task


@task
def one() -> int:
    return 1


@flow
def floor() -> int:
    return one.submit().result()


floor()
