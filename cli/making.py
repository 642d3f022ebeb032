"""Commands that make a project, and try its inputs and equations."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..common.findings import size_text
from ..common.wording import count
from ..project.root import project_root
from ..warehouse.unfinished import quoted
from .findings import scenario_text
from .terminal import plain, print_item, print_json


def demo(arguments: Namespace) -> int:
    from ..common.progress import progress
    from ..project.demo import is_demo, write_demo
    from .running import run_flow

    method = arguments.method
    arguments.directory = arguments.directory or (f"demo-{method}" if method else "demo")
    directory = Path(arguments.directory)
    if not is_demo(directory, method):  # A second `loadbook demo` runs the first one again, with any edits.
        progress("Writing a synthetic utility")
        write_demo(directory, method=method)
    return run_flow(arguments, "forecast", {"months": None, "weather": "normal"})


def init(arguments: Namespace) -> None:
    from ..project.init import init_project

    select: dict[str, str] = {}
    for key, value in arguments.select:
        select[key] = f"{select[key]},{value}" if key in select else value
    lines = init_project(Path(arguments.directory), Path(arguments.inputs), arguments.timezone, select)
    print(*map(plain, lines), sep="\n")


def check(arguments: Namespace) -> None:
    from ..flows import inline
    from ..project.understood import understood

    ingested = inline.check(project_root(arguments.directory))
    read = understood(ingested.read, ingested.timezone)
    findings: list[dict[str, Any]] = ingested.contents.findings
    territories = ingested.territories
    if arguments.json:
        print_json(
            {
                "territories": [asdict(territory) for territory in territories],
                "findings": findings,
                "classes": list(map(asdict, read.classes)),
                "units": read.units,
            }
        )
        return
    for severity in ("warning", "note"):
        if own := [finding for finding in findings if finding["severity"] == severity]:
            print(f"\n{count(len(own), severity)}:")
            for finding in sorted(own, key=lambda finding: -(finding["size_pct"] or 0)):
                place = [
                    finding["territory"] if territories[1:] else "",
                    scenario_text(finding["scenario"]),
                    finding["subject"],
                ]
                where = ", ".join(filter(None, [*place, size_text(finding["size_pct"])]))
                evidence = f" [{finding['evidence']}]" if finding["evidence"] else ""
                print_item(f"{finding['code']}{f' ({where})' if where else ''}: {finding['message']}{evidence}")
    print("", *map(plain, read.lines()), sep="\n")
    series = sum(len(territory.series) for territory in territories)
    print(
        f"\nNo errors. Sales hold {series} series"
        + (f" in {len(territories)} territories" if territories[1:] else "")
        + f", through {max(territory.last_actual for territory in territories):%Y-%m}."
        f" Next: loadbook run {quoted(Path(arguments.directory))}"
    )


def fit(arguments: Namespace) -> None:
    from ..flows import inline
    from .fit_report import comparison_json, comparison_report, fit_report

    if arguments.compare is not None:
        from ..flows.compare import compare

        found = compare(project_root(arguments.directory), arguments.model, arguments.territory, arguments.compare)
        if arguments.json:
            print_json(comparison_json(found))
        else:
            print(comparison_report(found))
        return
    fitted = inline.fit(project_root(arguments.directory), arguments.model, arguments.territory)
    if not arguments.json:
        print(fit_report(fitted.equation, fitted.tables, fitted.findings))
        return
    frames = fitted.tables.only(["equations", "coefficients", "equation_choices"])
    print_json(
        {name: frame[frame["equation"] == fitted.equation].to_dict("records") for name, frame in frames.items()}
        | {"findings": [asdict(finding) for finding in fitted.findings if finding.subject == fitted.equation]}
    )
