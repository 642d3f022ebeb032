"""What an equation explains, and the equation in force for it."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from ...common.errors import InputError
from ...common.names import WHOLE_CLASS, fold, lookup
from ...common.sectors import Sector, guess_sector
from ...models.equations.formula import Name
from ...project.settings import ForecastSettings
from ...project.settings.classes import SeriesSettings
from ...project.settings.default_equations import default_customers, default_sales
from ...project.settings.equations import Equation

Role = Literal["sales", "customers", "series"]
CUSTOMERS: Name = ("customers",)

_SAMPLE_KEYS = {"sample_start", "sample_end", "exclude"}
_ERROR_KEYS = {"ar", "sar", "ma", "sma", "standard_errors", "newey_west_lags"}
_KEYS_OF_KIND = {
    "regression": {"target", "formula", "signs", "max_elasticity"} | _SAMPLE_KEYS | _ERROR_KEYS,
    "adaptive": {"target", "formula", "signs", "max_elasticity", "adaptive"} | _SAMPLE_KEYS,
    "mean": {"target"} | _SAMPLE_KEYS,
    "trend": {"target", "formula"} | _SAMPLE_KEYS,
    "share": {"share", "loss_share"} | _SAMPLE_KEYS,
    "latest": {"target"} | _SAMPLE_KEYS,
}
_FORMULA_OF_KIND = {"mean": "1", "trend": "trend", "share": "system_energy_mwh - 1", "latest": "1"}
_UNWRITTEN = Equation()


@dataclass(frozen=True)
class Subject:
    """The sales or the customers of a class or region, or a named series. Each has one equation."""

    role: Role
    owner: str
    """The class, or for a `series` its key in the settings' `equations`."""
    region: str = WHOLE_CLASS

    @property
    def name(self) -> str:
        """As in the published tables."""
        if self.role == "series":
            return self.owner
        return ".".join([self.owner, *([] if self.region == WHOLE_CLASS else [self.region]), self.role])

    @property
    def explained(self) -> Name:
        """The variable that it forecasts."""
        return ({"sales": "sales_mwh", "customers": "customers", "series": fold(self.owner)}[self.role],)

    @property
    def plain_target(self) -> str:
        return f"`{self.owner}`" if self.role == "series" and not self.owner.isidentifier() else self.explained[0]

    def is_read_by(self, name: Name) -> bool:
        """Whether another equation's variable `name` is this one's forecast, or a class total that includes it."""
        if self.role == "series":
            return name == self.explained
        return name in ((fold(self.owner), *self.explained), (fold(self.owner), fold(self.region), *self.explained))


def equation_for(settings: ForecastSettings, subject: Subject, drivers: Collection[str] = ()) -> Equation:
    """The equation in force, with its `kind`, `target` and `formula` filled in."""
    if subject.role == "series":
        equation = settings.equations[subject.owner]
        inherited = default_customers(()).model_copy(update={"target": f"log({subject.plain_target})"})
    else:
        sector = sector_of(settings, subject.owner, subject.region)
        inherited = (default_sales if subject.role == "sales" else default_customers)(drivers, sector)
        equation = _laid_over(inherited, [getattr(one, subject.role, None) for one in layers_of(settings, subject)])
    if equation is inherited:
        return equation
    _check_keys(equation, subject)
    if equation.kind == "adaptive":
        return inherited.overlaid(equation.given())
    formula = equation.formula or _FORMULA_OF_KIND.get(equation.kind or "")
    if formula is None:
        raise InputError(f"Equation `{subject.name}` needs a `formula`, such as `trend + months`.")
    per_customer = equation.kind == "regression" and subject.role == "sales"
    target = equation.target or ("sales_mwh / customers" if per_customer else subject.plain_target)
    return equation.model_copy(update={"formula": formula, "target": target})


def sector_of(settings: ForecastSettings, customer_class: str, region: str = WHOLE_CLASS) -> Sector:
    for own in reversed(layers_of(settings, Subject("sales", customer_class, region))):
        if own and own.sector:
            return own.sector
    return guess_sector(customer_class)


def layers_of(
    settings: ForecastSettings, subject: Subject
) -> tuple[SeriesSettings, SeriesSettings | None, SeriesSettings | None]:
    """What `class_defaults`, the class and the region say."""
    own = lookup(settings.classes, subject.owner)
    return settings.class_defaults, own, lookup(own.regions, subject.region) if own else None


def _laid_over(equation: Equation, layers: list[Equation | None]) -> Equation:
    """A regression with its own formula takes nothing from `class_defaults`, but a region's does from its class."""
    _, of_class, _ = layers
    for level, layer in enumerate(layers):
        if layer is None:
            continue
        inherits = level == 2 and of_class is not None
        is_own_regression = layer.kind == "regression" and layer.formula is not None and not inherits
        if is_own_regression or layer.kind not in (None, equation.kind):
            equation = layer
        else:
            equation = equation.overlaid({key: value for key, value in layer.given().items() if value or key != "kind"})
    return equation


def _check_keys(equation: Equation, subject: Subject) -> None:
    if equation.kind is None:
        return
    for key in sorted(equation.model_fields_set - _KEYS_OF_KIND[equation.kind] - {"kind"}):
        if getattr(equation, key) != getattr(_UNWRITTEN, key):
            kinds = " or ".join(f"`{kind}`" for kind, keys in _KEYS_OF_KIND.items() if key in keys)
            raise InputError(
                f"Equation `{subject.name}` is of kind `{equation.kind}`, which has no use for `{key}`. "
                f"Remove it, or make the kind {kinds}."
            )
    if equation.kind == "share" and subject.role != "sales":
        raise InputError(
            f"Equation `{subject.name}`: only sales can be a `share` of system energy. Choose another kind."
        )
    for key in ("ar", "sar", "ma", "sma"):
        if len(set(lags := getattr(equation, key))) < len(lags):
            raise InputError(f"Equation `{subject.name}` lists a lag twice under `{key}`. Remove one.")
    if (equation.sample_start or "") > (equation.sample_end or "9"):
        raise InputError(f"Equation `{subject.name}` has a `sample_start` after its `sample_end`. Swap or change them.")
