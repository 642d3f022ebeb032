"""The stages of an interconnection queue, and what is assumed of each."""

import re
from collections.abc import Iterable

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import fold, suggest
from ...project.settings.large_loads import LargeLoadSettings, Prospects

KEYS = tuple(Prospects.model_fields)
ASSUMED = {
    "inquiry": (0.1, 12, 36, 0.7),
    "study": (0.5, 12, 36, 0.7),
    "agreement": (0.8, 6, 36, 0.7),
    "construction": (0.95, 6, 36, 0.7),
    "in_service": (1.0, 0, 36, 0.7),
    "withdrawn": (0.0, 0, 36, 0.7),
}
"""In the order of `KEYS`. docs/methods/large-loads.md gives the grounds."""
_SPELLINGS = {
    "inquiry": "inquiry enquiry inquiries initialinquiry prospect prospective lead preapplication",
    "study": "study studies understudy instudy studyinprogress studycomplete studycompleted application applied "
    "feasibility feasibilitystudy impactstudy systemimpactstudy facilitiesstudy facilitystudy engineeringstudy",
    "agreement": "agreement signed signedagreement agreementsigned executed executedagreement agreementexecuted "
    "contract contracted signedcontract contractsigned esa signedesa esasigned executedesa esaexecuted iasigned "
    "iaexecuted interconnectionagreement serviceagreement electricserviceagreement",
    "construction": "construction underconstruction inconstruction",
    "in_service": "inservice energized energised operating operational online connected",
    "withdrawn": "withdrawn cancelled canceled terminated",
}
"""Whole names only: `Agreement pending` is no agreement."""
_BUILT_IN = {spelling: stage for stage, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def built_in(name: str) -> str | None:
    return _BUILT_IN.get(re.sub(r"^\d+|[\W_]", "", fold(name)))


def stage_values(
    settings: LargeLoadSettings, first_projects: Iterable[tuple[str, str]], findings: list[Finding]
) -> dict[str, dict[str, str | float]]:
    """For each stage as the queue spells it, given with a project that is in it: `KEYS`, its `stage` and its `kind`.

    The kind is the built-in stage that it is or is like, and `study` if there is none.
    """
    given = {fold(name): (name, stage) for name, stage in settings.stages.items()}
    changes = {kind: stage for name, stage in settings.stages.items() if (kind := _exactly(name))}
    found, assumed, used = {}, {}, set()
    for written, project in first_projects:
        name, own = given.get(fold(written), (None, None))
        kind = (own and own.like) or built_in(written)
        if kind is None and (own is None or own.probability is None):
            raise InputError(
                f"The `large_loads` input, project `{project}`: nothing says how likely the stage `{written}` is. "
                f"{suggest(fold(written), [*ASSUMED, *settings.stages])} Or describe it in loadbook.yaml under "
                "`large_loads.stages`, with a `probability` or the stage that it is `like`."
            )
        stated = {}
        for layer in filter(None, (changes.get(kind or ""), own)):
            stated |= layer.model_dump(include=set(KEYS), exclude_none=True)
        values = dict(zip(KEYS, ASSUMED[kind or "study"], strict=True))
        stage = name if name and not _exactly(name) else kind
        found[written] = values | stated | {"stage": stage, "kind": kind or "study"}
        used.add(name)
        if kind != "withdrawn" and (left := [f"{key} {values[key]:g}" for key in KEYS if key not in stated]):
            assumed[stage] = f"{stage}: {', '.join(left)}"
    if assumed:
        message = (
            "These values are loadbook's assumptions, and not this utility's experience. "
            "State your own in `large_loads.stages`."
        )
        findings.append(Finding("large_load_stages_assumed", message, "large_loads", "; ".join(assumed.values())))
    if read := [
        f"{written} as {own['stage']}" for written, own in found.items() if fold(written) != fold(own["stage"])
    ]:
        message = "The queue's names for its stages were read as built-in ones."
        findings.append(Finding("large_load_stages_read", message, "large_loads", "; ".join(read), "note"))
    if unused := [name for name in settings.stages if name not in used and not _exactly(name)]:
        message = "No request is in these stages of `large_loads.stages`, so they change nothing. Check the spelling."
        findings.append(Finding("large_load_setting_unused", message, "large_loads", ", ".join(unused)))
    return found


def _exactly(name: str) -> str | None:
    spelling = fold(name).replace(" ", "_")
    return spelling if spelling in ASSUMED else None
