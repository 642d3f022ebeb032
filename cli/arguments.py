"""The commands, their flags and their help."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

EPILOG = """\
examples:
  loadbook demo                          write a synthetic utility in ./demo and forecast it
  loadbook init acme --inputs ./files    make a project from your own files
  loadbook run acme                      publish its forecast
  loadbook query acme "from annual_totals"

exit codes: 0 done, 1 failed, 2 bad input or usage, 3 validation over its threshold, 4 inputs are stale, 5 not loaded
`loadbook COMMAND --help` describes each command."""

RELEASE = "a release's id or the start of one, `current`, `previous` or `signed`"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib import metadata

        print("loadbook", metadata.version("loadbook"))
        parser.exit()


def _between(low: int, high: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"`{text}` is not a whole number from {low} to {high}")
        return int(text)

    return whole_number


def _pair(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not (key.strip() and value.strip()):
        raise argparse.ArgumentTypeError(f"`{text}` is not KEY=VALUE, as in state=CT")
    return key.strip().lower(), value.strip()


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Flags may stand between a command's arguments, which argparse allows only when a command is parsed alone."""
    top, commands = _parsers()
    return commands[argv[0]].parse_intermixed_args(argv[1:]) if argv and argv[0] in commands else top.parse_args(argv)


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    layout: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    about = "An electric utility's long-term forecast of sales, losses and peak."
    top = argparse.ArgumentParser("loadbook", description=about, epilog=EPILOG, **layout)
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(handler: str, does: str, *examples: str, json: bool = True) -> Callable[..., Any]:
        name = handler.split(".")[1]
        epilog = "examples:\n" + "\n".join(f"  loadbook {name} {example}".rstrip() for example in examples)
        own = commands.add_parser(name, help=does, description=f"{does[0].upper()}{does[1:]}.", epilog=epilog, **layout)
        own.set_defaults(handler=handler)
        optional: dict[str, Any] = {"nargs": "?", "default": ""} if name == "demo" else {}
        own.add_argument("directory", metavar="DIR", help="the project's folder", **optional)
        if json:
            own.add_argument("--json", action="store_true", help="print the result as JSON")
        return own.add_argument

    add = command("making.demo", "write a synthetic utility and forecast it", "", "try-it", "--method ladwp")
    add(
        "--method",
        type=str.lower,
        choices=["sce", "pge", "ladwp", "anaheim", "sae"],
        help="follow a published method from its inputs to its tables (default DIR: demo-METHOD, and else demo)",
    )

    add = command(
        "making.init",
        "copy in your files and write settings that fit them",
        "acme --inputs ./files --timezone America/Chicago",
        "vermont --inputs ./downloads --select state=VT",
        json=False,
    )
    add("--inputs", required=True, metavar="FOLDER", help="the folder of sales, weather and other files")
    add("--timezone", metavar="ZONE", help="the service area's IANA zone, such as America/New_York")
    add(
        "--select",
        action="append",
        default=[],
        type=_pair,
        metavar="KEY=VALUE",
        help="the state, utility, station or zone to take from a publisher's file; may be repeated",
    )

    command("making.check", "read and check the inputs, and publish nothing", "acme")

    add = command("running.run", "forecast, and publish a release", "acme", "acme --months 36 --weather observed")
    add("--months", type=_between(1, 600), metavar="N", help="months to forecast (default: `horizon_months`)")
    add(
        "--weather",
        choices=["normal", "observed"],
        default="normal",
        help="`observed` uses recorded weather past the last bill, to test the models",
    )

    add = command(
        "making.fit",
        "print one equation's statistics, or compare several",
        "acme residential",
        "acme commercial.customers",
        "acme residential --compare",
    )
    add("model", metavar="MODEL", help="CLASS, CLASS.customers, CLASS.REGION, or a key of `equations`")
    add(
        "--compare",
        nargs="*",
        metavar="SCENARIO",
        help="set these scenarios' equations beside the base's (default: all)",
    )
    add("--territory", metavar="NAME", help="which territory, where there are several")

    add = command("running.validate", "compare new bills with a stored forecast", "acme", "acme --against 20261015")
    add("--against", metavar="RELEASE", help=f"{RELEASE} (default: the signed one, else the latest for those months)")

    command("running.backtest", "score the equations from rolling origins", "acme")
    command("running.retry", "resume the last failed run at the step that failed", "acme")

    add = command("running.load", "load the current release into the databases in the settings", "acme")
    add("--replace", action="store_true", help="take over tables that were loaded from another folder or a later state")

    add = command("running.serve", "run Prefect's server, a worker and the schedules", "acme", json=False)
    add("--port", type=_between(0, 65535), default=4200, help="the port on 127.0.0.1 (default: 4200)")

    command("running.alerts", "send a trial alert by each channel in the settings", "acme")

    add = command("published.releases", "list the releases", "acme", "acme --verify", "acme --prune 12")
    add("--verify", action="store_true", help="check every file of every release against its manifest")
    add(
        "--prune",
        type=_between(1, 10**6),
        metavar="N",
        help="delete all but the newest N, the signed and the current, and empty the cache",
    )

    add = command(
        "diff.diff",
        "explain the change between two releases or scenarios",
        "acme",
        "acme signed current",
        "acme --from-scenario base --scenario high",
    )
    add("old", nargs="?", metavar="OLD", help=f"{RELEASE} (default: the forecast before NEW)")
    add("new", nargs="?", default="current", metavar="NEW", help="(default: current)")
    add("--scenario", default="base", metavar="NAME", help="which scenario (default: base)")
    add("--from-scenario", metavar="NAME", help="compare with this other scenario, of OLD or else of NEW itself")

    add = command("published.sign", "record who approved a release", 'acme --by "Chief Financial Officer"')
    add("release", nargs="?", default="current", metavar="RELEASE", help=f"{RELEASE} (default: current)")
    add("--by", required=True, metavar="NAME", help="who approved it, or who withdraws the signature")
    add("--note", default="", metavar="TEXT", help="a remark to keep with the signature")
    add("--withdraw", action="store_true", help="take back its signatures instead, on the record")

    add = command("published.rollback", "make another release current, and withdraw later ones", "acme", "acme signed")
    add("release", nargs="?", default="previous", metavar="RELEASE", help=f"{RELEASE} (default: previous)")
    add("--by", default="", metavar="NAME", help="who decided it, for the record")
    add("--note", default="", metavar="TEXT", help="why, for the record")

    add = command(
        "published.query",
        "run SQL on a release, or list its tables",
        "acme \"from annual_totals where scenario = 'base'\"",
        'acme --all-releases "select release, sum(sales_mwh) from retail_totals group by release"',
    )
    add("sql", nargs="?", metavar="SQL", help="DuckDB SQL, or - to read it from standard input")
    add("--release", default="current", help=f"{RELEASE} (default: current)")
    add("--all-releases", action="store_true", help="stack every release, with a column `release`")
    add("--csv", action="store_true", help="print the result as CSV")

    add = command(
        "export.export",
        "write a release as a workbook, or as CSV or Parquet files",
        "acme --output forecast.xlsx",
        "acme --output forms --format csv --years fiscal",
        "acme --output hours.parquet --weather-years 2030",
    )
    add("--output", required=True, metavar="PATH", help="a .xlsx file, or a folder for CSV or Parquet")
    add("--format", choices=["xlsx", "csv", "parquet"], help="(default: by the ending of PATH)")
    add("--years", choices=["calendar", "fiscal"], default="calendar", help="(default: calendar)")
    add("--release", default="current", help=f"{RELEASE} (default: current)")
    add("--scenario", default="base", metavar="NAME", help="which scenario (default: base)")
    add("--territory", metavar="NAME", help="one territory (default: all)")
    add(
        "--weather-years",
        type=_between(1900, 2200),
        metavar="YEAR",
        help="instead of the forms, write this forecast year's hours in every weather year, to a .parquet or .csv file",
    )
    return top, commands.choices
