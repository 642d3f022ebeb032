"""Which equations read which others' forecasts, and so the order and the groups in which they run."""

import graphlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ...common.errors import InputError
from ...common.names import WHOLE_CLASS, fold, suggest
from ...models.equations.formula import FormulaError, Name, parse_expression, parse_formula
from ...models.equations.target import parse_target
from ...project.settings import ForecastSettings
from .subject import Subject, equation_for

Series = tuple[str, str]
"""A class and a region."""

SAE_VARIABLES: dict[Name, str] = {("xheat",): "heating", ("xcool",): "cooling", ("xother",): "other"}
TOP_DOWN: Name = ("system_energy_mwh",)
REAL_PRICE: Name = ("real_price",)
TOTAL_BILLING_DAYS: Name = ("total_billing_days",)


@dataclass(frozen=True)
class ClassGroup:
    """What one task forecasts: one class, or one named equation, unless several depend on each other."""

    name: str
    classes: tuple[str, ...]
    equations: tuple[str, ...]
    needs: tuple[str, ...]
    """Names of the earlier groups whose forecasts it reads."""
    needs_top_down: bool
    is_needed: bool = True
    """Whether a later group reads it. If not, it returns no `series_values`."""
    series: tuple[Series, ...] = ()
    """All of the territory's, not only its own."""


def class_groups(settings_by_scenario: Mapping[str, ForecastSettings], series: list[Series]) -> list[ClassGroup]:
    """Groups in an order in which each follows those it needs. Refuses a bad formula or a cycle."""
    reads: dict[_Owner, set[_Owner]] = {}
    top_down: set[_Owner] = set()
    shares: set[_Owner] = set()
    for settings in settings_by_scenario.values():
        subjects = _subjects(settings, series)
        names = {subject: _names_read(settings, subject) for subject in subjects}
        for subject, needed in _ordered(names).items():
            reads.setdefault(_owner(subject), set()).update(map(_owner, needed))
            if TOP_DOWN in names[subject]:
                top_down.add(_owner(subject))
                if equation_for(settings, subject).kind == "share":
                    shares.add(_owner(subject))
    for owner in shares:  # Together, so that their shares can be added up.
        reads[owner] |= shares
    return _grouped(reads, top_down, tuple(series))


def subjects_in_order(settings: ForecastSettings, group: ClassGroup) -> list[Subject]:
    own = [series for series in group.series if series[0] in group.classes]
    subjects = [
        subject for subject in _subjects(settings, own) if subject.role != "series" or subject.owner in group.equations
    ]
    return list(_ordered({subject: _names_read(settings, subject) for subject in subjects}))


def find_model(settings: ForecastSettings, series: list[Series], text: str) -> Subject:
    """The equation that a user means by `residential`, `residential.customers`, `residential.coast` or its name."""
    subjects = _subjects(settings, series)
    wanted = fold(text.replace("`", ""))
    for spelling in (wanted, f"{wanted}.sales", wanted.removesuffix("_mwh")):
        for subject in subjects:
            if fold(subject.name) == spelling:
                return subject
    regional = [m.name for m in subjects if m.region != WHOLE_CLASS and wanted in _class_spellings(m)]
    if regional:
        raise InputError(f"`{text}` has an equation for each region. Choose from: {', '.join(regional)}.")
    names = [subject.name for subject in subjects]
    nearest = suggest(wanted, names)
    choices = f"{nearest} The equations are: {', '.join(names)}." if nearest.startswith("Did") else nearest
    raise InputError(f"There is no equation `{text}`. {choices}")


@contextmanager
def naming(subject: Subject) -> Iterator[None]:
    """Says which equation an error is about."""
    try:
        yield
    except InputError as error:
        separator = ":" if isinstance(error, FormulaError) else "."
        raise InputError(f"Equation `{subject.name}`{separator} {error}") from None


_Owner = tuple[bool, str]
"""Whether it is a named equation rather than a class, and its name."""


def _owner(subject: Subject) -> _Owner:
    return subject.role == "series", subject.owner


def _class_spellings(subject: Subject) -> set[str]:
    return {fold(f"{subject.owner}.{subject.role}"), *([fold(subject.owner)] if subject.role == "sales" else [])}


def _subjects(settings: ForecastSettings, series: Sequence[Series]) -> list[Subject]:
    named = [Subject("series", name) for name in settings.equations]
    return named + [Subject(role, *one) for one in series for role in ("customers", "sales")]


def _names_read(settings: ForecastSettings, subject: Subject) -> set[Name]:
    equation = equation_for(settings, subject)
    with naming(subject):
        nodes = [term.node for term in parse_formula(equation.formula)]
        nodes.append(parse_target(equation.target, subject.explained).unit)
        names = {name for node in nodes for name in node.lags}
        if equation.adaptive:
            names |= {(fold(name),) for name in equation.adaptive.elasticities or ()} - {subject.explained}
        if subject.role != "series" and not names.isdisjoint([REAL_PRICE, *SAE_VARIABLES]):
            own = settings.for_series(subject.owner, subject.region)
            texts = [own.price.tax_rate, own.price.deflator, own.price.outlook]
            if own.sae and not names.isdisjoint(SAE_VARIABLES):
                texts += [own.sae.household_size, own.sae.income, own.sae.electric_price, own.sae.gas_price]
            names.update(name for text in texts if text for name in parse_expression(text).lags)
        if subject.explained in names or any(map(subject.is_read_by, names)):
            raise FormulaError(
                f"its terms read `{subject.explained[0]}`, which is what it forecasts. For a lagged dependent "
                "variable write a term such as `lag(target, 12)`; for serial correlation, `ar: [1]`."
            )
    return names


def _ordered(names: Mapping[Subject, set[Name]]) -> dict[Subject, list[Subject]]:
    """Each subject with those it reads, after all of them."""
    needs: dict[Subject, list[Subject]] = {}
    for subject, read in names.items():
        needs[subject] = [
            other
            for other in names
            if any(other.is_read_by(name) for name in read if name[-1:] == other.explained)
            or (_is_partner(subject, other) and (other.role == "customers" or other.explained in read))
        ]
    try:
        return {subject: needs[subject] for subject in graphlib.TopologicalSorter(needs).static_order()}
    except graphlib.CycleError as error:
        cycle = ", which needs ".join(f"`{subject.name}`" for subject in reversed(error.args[1][:-1]))
        raise InputError(
            f"These equations form a cycle: `{error.args[1][-1].name}` needs {cycle}. Remove one of the terms that "
            "refer to another's forecast. A class's sales always need its customers."
        ) from None


def _is_partner(subject: Subject, other: Subject) -> bool:
    return (subject.owner, subject.region) == (other.owner, other.region) and {subject.role, other.role} == {
        "sales",
        "customers",
    }


def _grouped(reads: dict[_Owner, set[_Owner]], top_down: set[_Owner], series: tuple[Series, ...]) -> list[ClassGroup]:
    reach = {owner: _reachable(owner, reads) for owner in reads}
    members = {owner: tuple(sorted(other for other in reach[owner] if owner in reach[other])) for owner in reads}
    order = sorted(set(members.values()), key=lambda group: (len(reach[group[0]]), group))
    names: dict[tuple[_Owner, ...], str] = {}
    for group in order:
        name = " + ".join(f"equations.{name}" if is_named else name for is_named, name in group)
        names[group] = f"{name} ({len(names)})" if name in names.values() else name
    needs = {group: {members[other] for owner in group for other in reads[owner]} - {group} for group in order}
    return [
        ClassGroup(
            name=names[group],
            classes=tuple(name for is_named, name in group if not is_named),
            equations=tuple(name for is_named, name in group if is_named),
            needs=tuple(names[other] for other in order if other in needs[group]),
            needs_top_down=not top_down.isdisjoint(group),
            is_needed=any(group in needed for needed in needs.values()),
            series=series,
        )
        for group in order
    ]


def _reachable(start: _Owner, reads: dict[_Owner, set[_Owner]]) -> set[_Owner]:
    found, waiting = {start}, [start]
    while waiting:
        new = reads[waiting.pop()] - found
        found |= new
        waiting.extend(new)
    return found
