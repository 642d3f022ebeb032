"""Knows a file of bills by its first rows, and what each of its columns holds."""

import re
from dataclasses import replace
from pathlib import Path

from ...common.inputs import SPECS
from ...common.names import fold
from ..delimited import split_on_spaces
from ..files import heads
from ..headers import meaning_of, squashed
from ..layout import claim_columns, claim_leftovers
from ..options import InputOptions
from ..table import Reading, Sheet
from ..units import words
from ..wide import Layout
from .columns import BILLS

DATES = ("start_date", "end_date", "bill_date")
_NUMBER = "(no|nr|num|nbr|number|id|key|ref|code|count)"
"""`count` is how `#` is read."""
_ACCOUNTS = [
    re.compile(pattern)
    for pattern in (
        rf"(customer|cust|member|billing|bill|utility|service|contract)?(account|acct|acnt|acc){_NUMBER}?",
        rf"(customer|cust|member|consumer|contract|ca){_NUMBER}",
        rf"(premises?|prem|location|serviceagreement|sa|servicepoint|sp|esi|meter){_NUMBER}|premise|mpan|nmi",
    )
]
_PERSONAL = re.compile(r"member.*|company.*|(customer|cust)(name)?")
"""Elsewhere these headers name a territory or count customers. On a bill they name its payer."""
_LEDGER_ACCOUNT = re.compile(r"44\d(\.?\d\d?)?|")
"""FERC's accounts for electric sales are 440 to 449."""
_SOUGHT = ("sales_mwh", "revenue_usd", "bill_date", "start_date", "end_date", "days", "rate_code", "meter")
_SOUGHT += ("cancelled", "rebilled", "status")


def holds_bills(root: Path, path: Path, options: InputOptions, unread_too: bool = False) -> bool:
    """`unread_too` also looks on sheets that are hidden, or that the settings do not name."""
    options = options.model_copy(update={"sheet": []}) if unread_too else options
    reading = Reading(BILLS, options, "UTC")
    return any(bill_layout(sheet, reading) for sheet in heads(root, path, options, unread_too))


def bill_layout(sheet: Sheet, reading: Reading) -> Layout | None:
    """Bills have an account or two dates of service, and no count of customers. Other columns may be lacking."""
    reading = replace(reading, spec=BILLS)
    head = (split_on_spaces(sheet) if sheet.whole_lines else sheet).head()
    for index, headers in enumerate(head[:20]):
        if sum(bool(re.search(r"[^\W\d]", header)) for header in headers) < 3:
            continue
        layout = _layout(headers, index, head[index + 1 :], reading)
        if layout.fixed.keys() & {"account", "start_date"} and len(layout.fixed) > 2:
            return layout if _are_bills(layout, head[index + 1 :], reading) else None
    return None


def _layout(headers: list[str], index: int, rows: list[list[str]], reading: Reading) -> Layout:
    mapped = {fold(header): name for name, header in reading.options.columns.items()}
    account = _account_column(headers, mapped)
    shown = [
        "" if place == account or (fold(text) not in mapped and _misleads(text, [row[place] for row in rows])) else text
        for place, text in enumerate(headers)
    ]
    layout = Layout(shown, index, index + 1)
    claim_columns(layout, reading)
    for name in ("value", "measure", "state"):
        layout.fixed.pop(name, None)
    claim_leftovers(layout, list(_SOUGHT), reading)
    layout.rivals = {name: places for name, places in layout.rivals.items() if name in ("sales_mwh", "month")}
    if "sales_mwh" not in layout.meanings or layout.meanings["sales_mwh"].unit:
        layout.fixed.pop("unit", None)
    if "rate_code" in layout.fixed and "customer_class" not in (*layout.fixed, *reading.options.constants):
        layout.fixed["customer_class"] = layout.fixed.pop("rate_code")
    layout.headers = headers
    layout.fixed |= {} if account is None else {"account": account}
    selected = {squashed(key): key for key in reading.options.select}
    layout.fixed |= {key: place for place in layout.unused if (key := selected.get(squashed(headers[place])))}
    return layout


def _misleads(header: str, cells: list[str]) -> bool:
    """A bill's `Member` is no territory, and its `Prior Read` may be what the meter showed, not when."""
    is_register = "read" in header.lower() and not re.search(r"(?i)date|dt|cycle", header)
    is_register = is_register and all(re.fullmatch(r"[\d,]{0,7}(\.\d+)?", cell) for cell in cells[:10])
    return is_register or bool(_PERSONAL.fullmatch(squashed(header)))


def _account_column(headers: list[str], mapped: dict[str, str]) -> int | None:
    if "account" in mapped.values():
        return next((place for place, text in enumerate(headers) if mapped.get(fold(text)) == "account"), None)
    is_open = [fold(text) not in mapped and "count" not in words(text.replace("#", "")) for text in headers]
    open_to_it = {place: squashed(text) for place, text in enumerate(headers) if is_open[place]}
    return next((place for form in _ACCOUNTS for place, text in open_to_it.items() if form.fullmatch(text)), None)


def _are_bills(layout: Layout, rows: list[list[str]], reading: Reading) -> bool:
    """A monthly summary may also have dates, or a ledger's `Account`."""
    fixed = layout.fixed
    if "account" in fixed and ("account" in reading.options.columns or "start_date" in fixed):
        return True
    if not fixed.keys() & {"month", *DATES} or _counts_customers(layout, reading):
        return False
    if "account" in fixed:
        return not (rows and all(_LEDGER_ACCOUNT.fullmatch(row[fixed["account"]]) for row in rows))
    labels = [
        place for name, place in fixed.items() if BILLS.by_name.get(name, BILLS.time).kind not in ("number", "date")
    ]
    summed = len({tuple(row[place] for place in labels) for row in rows}) > len(rows) / 2
    return {"end_date", "sales_mwh"} <= fixed.keys() and not ("month" in fixed and summed)


def _counts_customers(layout: Layout, reading: Reading) -> bool:
    sales = replace(reading, spec=SPECS["sales"])
    headers = (
        layout.headers[place] for place in layout.unused if not _PERSONAL.fullmatch(squashed(layout.headers[place]))
    )
    return any((meaning := meaning_of(header, sales)) and meaning.column == "customers" for header in headers)
