"""Rate codes into classes: by a column that has the class, by a table of codes, or by the settings."""

import numpy as np
import pandas as pd

from ..common.errors import InputError
from .headers import loose_meaning, meaning_of
from .table import Reading, Sheet, listed, place_of, quoted, text_of
from .tidy import name_key

_MOST_COLUMNS = 8
Codes = dict[str, str]
"""Each code's class, by the code's `name_key`."""


def code_columns(sheet: Sheet, reading: Reading) -> tuple[int, int, int] | None:
    """If the sheet is a table from code to class: its header's row, and the columns of the code and of the class."""
    spec = reading.spec
    for index, row in enumerate(sheet.head()[:10] if sheet.cells.shape[1] <= _MOST_COLUMNS else ()):
        meanings = [meaning.column if (meaning := meaning_of(header, reading)) else "" for header in row]
        labels = [place for place, header in enumerate(row) if loose_meaning(header, spec.by_name["rate_code"], spec)]
        if len(labels) > 1 and "customer_class" in meanings:
            if set(meanings) - {"", "customer_class"} or sheet.cells.shape[1] - len(labels) > 2:
                return None
            body = sheet.cells[index + 1 :]
            # A description is as varied as its code, and longer. Where each class has one code, so is the class.
            labels.sort(key=lambda place: (-len(set(body[:, place])), sum(len(text_of(c)) for c in body[:, place])))
            classes = [place for place in labels[1:] if meanings[place] == "customer_class"]
            is_timeless = not any(any(char.isdigit() for char in header) for header in row)
            return (index, labels[0], classes[-1]) if classes and is_timeless else None
    return None


def read_codes(sheet: Sheet, columns: tuple[int, int, int], codes: Codes) -> None:
    """Adds a table's codes to `codes`. A row with no class maps nothing."""
    header, code_column, class_column = columns
    for row, cells in zip(sheet.rows[header + 1 :], sheet.cells[header + 1 :], strict=True):
        code, name = (" ".join(text_of(cells[column]).split()) for column in (code_column, class_column))
        if code == "" or not name:
            continue
        known = codes.setdefault(name_key(code), name)
        if name_key(known) != name_key(name):
            raise InputError(
                f"{sheet.source}, row {row}: rate code {quoted(code)} is in {quoted(name)} here, and in "
                f"{quoted(known)} elsewhere. Give each code one class."
            )


def classes_of(frame: pd.DataFrame, codes: Codes, reading: Reading) -> pd.Series:
    """Each row's class, after the codes and `rename`."""
    classes = frame["customer_class"]
    if codes := codes | {name_key(code): name for code, name in reading.options.rate_codes.items()}:
        classes = _mapped(frame, codes, reading)
    renamed = {name_key(old): new for old, new in reading.options.rename.items()}
    usual: dict[str, str] = {}
    names = {name: renamed.get(name_key(name), name) for name in map(str, classes.unique())}
    names = {old: usual.setdefault(name_key(new), new) for old, new in names.items()}
    reading.spellings.setdefault("customer_class", {}).update({name_key(name): name for name in names})
    if (blank := classes == "").any():
        raise InputError(
            f"{place_of(frame[blank])}, column `customer_class`: the empty cell needs a customer class. Fill it in, or "
            "remove the row."
        )
    return classes.map(names) if any(old != new for old, new in names.items()) else classes


def _mapped(frame: pd.DataFrame, codes: Codes, reading: Reading) -> pd.Series:
    """A name that is already one of the classes needs no code."""
    known = {name_key(name): name for name in codes.values()} | codes
    columns = [name for name in ("rate_code", "customer_class") if name in frame]
    column = max(columns, key=lambda name: sum(name_key(code) in codes for code in frame[name].unique()))
    given = frame[column].mask(frame[column] == "", frame["customer_class"])
    classes = given.map({code: known.get(name_key(code), "") for code in given.unique()})
    if (unmapped := (classes == "") & (given != "")).any():
        raise InputError(
            f"{place_of(frame[unmapped])}: no class is given for the rate code "
            f"{listed(map(quoted, given[unmapped].unique()), 20)}. Add each to the table of codes, or to "
            f"{reading.setting('rate_codes')}."
        )
    return classes


def summed_to_classes(sales: pd.DataFrame, codes: Codes, reading: Reading) -> pd.DataFrame:
    classes = classes_of(sales, codes, reading)
    if "rate_code" not in sales and classes.nunique() == sales["customer_class"].nunique():
        return sales.assign(customer_class=classes)
    measures = [column.name for column in reading.spec.measures if column.name in sales]
    keys = [name for name in sales.columns if name not in (*measures, "rate_code", "source", "row")]
    rates = sales["customer_class"] + (
        (" / " + sales["rate_code"]).str.removesuffix(" / ") if "rate_code" in sales else ""
    )
    sales = _without_copies(sales.assign(customer_class=classes, rate_code=rates), keys, measures, reading)
    groups = sales.groupby(keys, sort=False)
    if groups.ngroups == len(sales):
        return sales.drop(columns="rate_code")
    if (blank := sales["sales_mwh"].isna() & (groups["sales_mwh"].transform("count") > 0)).any():
        message = "Some rate codes have no energy in a month, and add nothing to their class."
        reading.note("rate_codes_summed", message, place_of(sales[blank]), "warning")
    several = sales.groupby("customer_class", sort=False)["rate_code"].unique()
    for name, own in several[several.map(len) > 1].items():
        evidence = f"{name}: {listed(rate.removeprefix(f'{name} / ') for rate in own)}"
        reading.note("rate_codes_summed", "Rate codes were summed to their classes.", evidence)
    summed = groups[measures].sum(min_count=1).round(9)
    return summed.join(groups[["source", "row"]].first()).reset_index()


def _without_copies(sales: pd.DataFrame, keys: list[str], measures: list[str], reading: Reading) -> pd.DataFrame:
    """Once they are summed, the checks could no longer see a code that comes twice."""
    if (copies := sales.duplicated([*keys, "rate_code", *measures])).any():
        message = "An exact copy of an earlier row of `sales` was dropped."
        reading.note("repeated_row", message, place_of(sales[copies]), "warning")
        sales = sales[~copies]
    if (twice := sales.duplicated([*keys, "rate_code"], keep=False)).any():
        clash = sales[twice]
        clash = clash[np.all([clash[key] == clash[key].iloc[0] for key in (*keys, "rate_code")], axis=0)]
        raise InputError(
            f"{place_of(clash)}: {quoted(clash['rate_code'].iloc[0])} appears more than once in "
            f"{clash['month'].iloc[0]:%Y-%m}, with different values. Remove the wrong row, or add a `region` or "
            "`cycle` column that tells them apart."
        )
    return sales


def check_rows_differ_by_key(sales: pd.DataFrame, unread_header: str, reading: Reading) -> None:
    distinct = sales.drop_duplicates([name for name in sales.columns if name not in ("source", "row")])
    keys = [name for name in ("territory", "rate_code", *reading.spec.key) if name in sales]
    if (twice := distinct.duplicated(keys, keep=False)).any():
        raise InputError(
            f"{place_of(distinct[twice])}: a class comes several times in a month, and {quoted(unread_header)} tells "
            f"the rows apart. To sum them, name that header in {reading.setting('columns.rate_code')}. To keep them "
            f"apart, name it in {reading.setting('columns.region')}. To read only some, use "
            f"{reading.setting('select')}."
        )
