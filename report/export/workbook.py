"""The forms as a formatted workbook. It holds values only: no cell is a formula."""

import math
from datetime import datetime
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from .filing import Filing
from .forms import FORMS, Form
from .layout import Column, Sheet, sheet

HEADING_ROW = 4
ROWS_A_SHEET = 1_048_576 - HEADING_ROW - 1
MOST_HOURS_BY_TERRITORY = 5_000_000
"""Beyond this many cells a sheet takes minutes to write and to open."""

_INK, _SOFT, _FORECAST_FILL = "#1D2833", "#566270", "#EDF5FA"
_WIDEST_TEXT, _COVER_WIDTH = 60, 105
_LINE_PT = 15.5


def write_workbook(filing: Filing, file: BinaryIO) -> None:
    with Workbook(file, {"constant_memory": True, "use_zip64": True}) as workbook:
        title = "".join(character for character in filing.name if character.isprintable())
        created = datetime.fromisoformat(filing.manifest.published_at)
        workbook.set_properties({"title": title, "comments": f"Release {filing.manifest.id}", "created": created})
        writer = _Writer(workbook, filing)
        cover = workbook.add_worksheet("About")
        writer.cover(cover, {form.name: writer.form(form) for form in FORMS})


class _Writer:
    def __init__(self, workbook: Workbook, filing: Filing) -> None:
        self._workbook, self._filing = workbook, filing
        self._formats: dict[str, Format] = {}

    def _format(self, **style: Any) -> Format:
        if (key := repr(style)) not in self._formats:
            self._formats[key] = self._workbook.add_format({"valign": "top", **style})
        return self._formats[key]

    def form(self, form: Form) -> str | None:
        """Writes its sheets, or gives the reason for leaving it out."""
        rows = self._filing.count(form)
        if not rows:
            return form.when_empty
        if form.is_hourly and form.across and rows > MOST_HOURS_BY_TERRITORY:
            return "It is too large for a workbook. Export with --format csv, or one --territory at a time."
        laid_out = sheet(self._filing, form, self._filing.table(form))
        length = len(laid_out.labels[0].values)
        for part, start in enumerate(range(0, length, ROWS_A_SHEET), 1):
            worksheet = self._workbook.add_worksheet(form.sheet if part == 1 else f"{form.sheet} ({part})")
            self._head(worksheet, form, laid_out)
            self._rows(worksheet, laid_out, range(start, min(start + ROWS_A_SHEET, length)))
        return None

    def _head(self, worksheet: Worksheet, form: Form, laid_out: Sheet) -> None:
        filing, columns = self._filing, laid_out.labels + laid_out.figures
        context = [filing.name, f"Scenario {filing.scenario}", f"Release {filing.manifest.id}"]
        context += [filing.manifest.timezone] if form.is_hourly else [filing.years] if laid_out.is_forecast else []
        context += (
            filing.territories if form.is_hourly and filing.territories != list(filing.manifest.last_actual) else []
        )
        context += ["Observed weather: not a forecast"] if filing.manifest.weather == "observed" else []
        number = form.sheet.removesuffix(" equations").removesuffix(" terms")
        title = f"{number}: {form.title}" if number.startswith("Form") else form.title
        worksheet.set_row(0, 22)
        worksheet.write_string(0, 0, title, self._format(bold=True, font_size=14, font_color=_INK))
        worksheet.write_string(1, 0, _text(" · ".join(context)), self._format(font_color=_SOFT, font_size=9))
        worksheet.write_string(2, 0, form.note, self._format(font_color=_SOFT, font_size=9))
        worksheet.set_row(HEADING_ROW, 32)
        for place, column in enumerate(columns):
            align = "left" if column.number_format is None or place < len(laid_out.labels) else "right"
            style = self._format(
                bold=True, font_color="white", bg_color=_INK, text_wrap=True, align=align, valign="bottom"
            )
            worksheet.write_string(HEADING_ROW, place, _text(column.heading), style)
            worksheet.set_column(place, place, _width(column))
        worksheet.freeze_panes(HEADING_ROW + 1, len(laid_out.labels))
        worksheet.repeat_rows(0, HEADING_ROW)
        self._page(worksheet)
        if sum(map(_width, columns)) > 200:
            worksheet.fit_to_pages(0, 0)
            worksheet.set_print_scale(65)
            worksheet.repeat_columns(0, len(laid_out.labels) - 1)
            worksheet.print_across()

    def _page(self, worksheet: Worksheet) -> None:
        worksheet.hide_gridlines(2)
        worksheet.set_landscape()
        worksheet.set_margins(0.5, 0.5, 0.5, 0.7)
        worksheet.fit_to_pages(1, 0)
        worksheet.set_footer(f"&LRelease {self._filing.manifest.id}&C&A&RPage &P of &N")

    def _rows(self, worksheet: Worksheet, laid_out: Sheet, rows: range) -> None:
        columns = laid_out.labels + laid_out.figures
        styles = {
            shaded: [_cell_style(column, place < len(laid_out.labels), shaded) for place, column in enumerate(columns)]
            for shaded in (False, True)
        }
        formats = {shaded: [self._format(**style) for style in own] for shaded, own in styles.items()}
        wrapped = [column for column in columns if _width(column) > _WIDEST_TEXT]
        for line, row in enumerate(rows, HEADING_ROW + 1):
            if wrapped:
                longest = max(len(column.values[row] or "") for column in wrapped)
                worksheet.set_row(line, min(_LINE_PT * (1 + longest // _WIDEST_TEXT), 400))
            shaded = bool(laid_out.is_forecast) and laid_out.is_forecast[row]
            for place, column in enumerate(columns):
                value = column.values[row]
                style = formats[shaded][place]
                if row in column.exceptions:
                    style = self._format(**styles[shaded][place] | column.exceptions[row])
                if isinstance(value, str):
                    worksheet.write_string(line, place, _text(value), style)
                elif value is not None and math.isfinite(value):
                    worksheet.write_number(line, place, value, style)
                elif laid_out.is_forecast:
                    worksheet.write_blank(line, place, None, style)
        if not laid_out.is_forecast or laid_out.labels[0].number_format is None:
            worksheet.autofilter(HEADING_ROW, 0, HEADING_ROW + len(rows), len(columns) - 1)

    def cover(self, worksheet: Worksheet, left_out: dict[str, str | None]) -> None:
        about = self._filing.about()
        label, wrapped = self._format(font_color=_SOFT, text_wrap=True), self._format(text_wrap=True, num_format="@")
        heading = self._format(bold=True, font_size=12, font_color=_INK, bottom=1)
        worksheet.set_column(0, 0, 34)
        worksheet.set_column(1, 1, _COVER_WIDTH)
        worksheet.set_row(0, 28)
        worksheet.write_string(0, 0, _text(about.pop("Name")), self._format(bold=True, font_size=18, font_color=_INK))
        about["Shading"] = "Shaded years are wholly or partly forecast. A year that lacks months says so under Basis."
        contents = {
            form.sheet: form.title + (f". Left out. {left_out[form.name]}" if left_out[form.name] else "")
            for form in FORMS
        }
        present = {form.sheet for form in FORMS if not left_out[form.name]}
        line = 2
        for title, pairs in (
            ("About", about),
            ("Contents", contents),
            ("Inputs, with their SHA-256", self._filing.manifest.inputs),
        ):
            worksheet.write_string(line, 0, title, heading)
            worksheet.write_blank(line, 1, None, heading)
            for key, value in pairs.items():
                line += 1
                worksheet.set_row(line, _LINE_PT * max(math.ceil(len(value) / _COVER_WIDTH), math.ceil(len(key) / 34)))
                if pairs is contents and key in present:
                    worksheet.write_url(line, 0, f"internal:'{key}'!A1", self._format(font_color="#0068A3"), key)
                else:
                    worksheet.write_string(line, 0, _text(key), label)
                worksheet.write_string(line, 1, _text(value), wrapped)
            line += 2
        self._page(worksheet)
        worksheet.fit_to_pages(1, 1)


def _cell_style(column: Column, is_label: bool, shaded: bool) -> dict[str, Any]:
    style = {"num_format": column.number_format or "@", "bold": column.is_total}
    style |= {"bottom": 1, "bottom_color": "#E3E8EC", "text_wrap": _width(column) > _WIDEST_TEXT}
    return style | ({"align": "left"} if is_label else {}) | ({"bg_color": _FORECAST_FILL} if shaded else {})


def _text(text: str) -> str:
    """XlsxWriter takes a string between these tags for ready-made XML. A space after them keeps it text."""
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text


def _width(column: Column) -> int:
    """In characters."""
    word = min(max(map(len, column.heading.split() or [""])), 30)
    if column.number_format is not None:
        return max(word + 3, len(column.number_format) + 2, 7 if column.number_format == "0" else 13)
    return min(max(word, *(len(text or "") for text in set(column.values))), _WIDEST_TEXT) + 2
