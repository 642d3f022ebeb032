"""Series that the settings derive from other series."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError
from ...models.calendar.by_year import by_year
from ...models.drivers import areas as maths
from ...project.settings.drivers import Derived, Ratio, ShareOf, Split, Sum, YearOverYear


@dataclass(frozen=True)
class Driver:
    values: np.ndarray
    """By month; NaN outside the series."""
    last_given: int
    """The position of the last month that rests on the input alone."""
    rule: str = ""
    """The rule that extends it past that month, if any."""

    @property
    def given(self) -> np.ndarray:
        return np.where(np.arange(len(self.values)) <= self.last_given, self.values, np.nan)


def sources(recipe: Derived) -> list[str]:
    match recipe:
        case ShareOf():
            return [recipe.of] if recipe.history is None else [recipe.of, recipe.history]
        case Split():
            return [recipe.of, recipe.part, *recipe.others]
        case YearOverYear():
            return [recipe.history, recipe.growth_of]
        case Sum():
            return list(recipe.of)
        case Ratio():
            return [recipe.of, recipe.per]


def derive(name: str, recipe: Derived, months: np.ndarray, driver: Callable[[str], Driver]) -> Driver:
    """`driver` finds a source by name. A derived series is extended as far as the series it follows are."""

    def positive(source: str, values: np.ndarray) -> np.ndarray:
        if (values <= 0).any():
            raise InputError(f"drivers.derived.{name}: `{source}` must be above zero in every month. Correct it.")
        return values

    def need_a_year(values: np.ndarray, what: str) -> None:
        if (~np.isnan(values)).sum() < 12:
            raise InputError(f"drivers.derived.{name}: {what} must cover the same twelve months or more. Add values.")

    match recipe:
        case ShareOf():
            followed = [driver(recipe.of)]
            if recipe.history is None:
                assert recipe.share is not None
                share = by_year(recipe.share, 1970 + (months - 5.5) / 12)
                values = share * followed[0].values
            else:
                own = positive(recipe.history, driver(recipe.history).given)
                share = own / positive(recipe.of, followed[0].given)
                need_a_year(share, f"`{recipe.history}` and `{recipe.of}`")
                values = np.where(
                    np.isnan(own), maths.continued_share(share, recipe.trend_years) * followed[0].values, own
                )
        case Split():
            followed = [driver(recipe.of)]
            counties = np.array([positive(part, driver(part).given) for part in (recipe.part, *recipe.others)])
            need_a_year(counties.sum(axis=0), "`part` and `others`")
            counties = np.array([maths.at_compound_growth(county, recipe.growth_years) for county in counties])
            share = counties[0] / counties.sum(axis=0)
            values = np.where(np.isnan(share), share[~np.isnan(share)][0], share) * followed[0].values
        case YearOverYear():
            followed = [driver(recipe.growth_of)]
            own, guide = driver(recipe.history).given, positive(recipe.growth_of, followed[0].values)
            last_year = slice(max(maths.last_known(own) - 11, 0), maths.last_known(own) + 1)
            need_a_year((own + guide)[last_year], f"the end of `{recipe.history}` and `{recipe.growth_of}`")
            values = maths.at_year_over_year(own, guide)
        case Sum():
            followed = [driver(source) for source in recipe.of]
            values = np.array(list(recipe.of.values())) @ np.array([each.values for each in followed])
        case Ratio():
            followed = [driver(recipe.of), driver(recipe.per)]
            values = recipe.scale * followed[0].values / positive(recipe.per, followed[1].values)
    if np.isnan(values).all():
        raise InputError(f"drivers.derived.{name}: its series have no month in common. Add values, or extend them.")
    first_to_end = min(followed, key=lambda each: each.last_given)
    return Driver(values, first_to_end.last_given, first_to_end.rule)
