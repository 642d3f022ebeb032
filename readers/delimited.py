"""Text files into cells: the encoding, the line ends and the separator."""

import codecs
import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from ..common.errors import InputError
from . import limits
from .table import Reading, Sheet, each, objects

SEPARATORS = "\t;|,"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{3}|\xc3[\x80-\xbf]|(?:\x83[\x40-\x96]){2}")
"""Bytes that cp1252 would turn into nonsense: another alphabet, or UTF-8 with a stray byte."""
_SAMPLE_LINES = 200


def text_sheet(data: bytes, source: str, label: str, reading: Reading) -> Sheet:
    """A file with no separator gives one column of whole lines, which fixed-width layouts need."""
    text, encoding = _decoded(data, source, reading)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() or "\x1a" in text:
        text = text.translate(_INVISIBLE)
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table", "{", "%pdf")):
        raise InputError(f"{source}: this is a web page, XML, JSON or PDF, not a table. Save it as CSV or xlsx.")
    limits.check_shape(source, text.count("\n"), 1)
    separator = reading.options.separator
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    if separator:
        cells = split_cells(text, separator, source)
    else:
        cells = objects(line.strip() for line in text.split("\n")).reshape(-1, 1)
    return Sheet(source, label, cells, np.arange(1, len(cells) + 1), separator, not separator, encoding)


def split_on_spaces(sheet: Sheet) -> Sheet:
    """Lines that turned out not to be of fixed width, as columns lined up with spaces."""
    text = "\n".join(sheet.cells[:, 0])
    sample = sheet.cells[:_SAMPLE_LINES, 0]
    # Where columns are two spaces apart, a single space is part of a name.
    if sum("  " in line for line in sample) > len(sample) / 2 and re.search(r"[^\W\d] \w", text):
        cells = split_cells(re.sub(r"  +", "\t", text), "\t", sheet.source)
    else:
        cells = split_cells(text, " ", sheet.source)
    return Sheet(sheet.source, sheet.label, cells, sheet.rows[: len(cells)], " ")


def _decoded(data: bytes, source: str, reading: Reading) -> tuple[str, str]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), reading.options.encoding)
    if encoding is None and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        text = data.decode("cp1252", "replace")
        if encoding or "\ufffd" in text or _NOT_WESTERN.search(data):
            raise InputError(
                f"{source}, row {line}: this is not {encoding or 'UTF-8 or cp1252'} text. Save the file as CSV UTF-8 "
                f"or xlsx, or name its encoding in {reading.setting('encoding')}."
            ) from None
        reading.note(
            "encoding_assumed",
            f"The text is not UTF-8 and was read as cp1252. If names look wrong, set {reading.setting('encoding')}.",
            f"{source}, row {line}",
        )
        encoding = "cp1252"
    if re.search("[\x01-\x08]", text[:4000]) and "\0" in text:
        raise InputError(f"{source}: this is not text, a workbook or Parquet. Save it as CSV or xlsx.")
    return text.replace("\0", ""), encoding or "utf-8"


def _separator(text: str) -> str:
    """The one that splits most lines into the same number of cells. A comma loses ties: it may be a decimal mark."""
    lines = [line[:20_000] for line in text[:400_000].split("\n")[:_SAMPLE_LINES] if line.strip()]

    def agreeing(separator: str) -> int:
        widths = Counter(len(next(csv.reader([line], delimiter=separator, skipinitialspace=True))) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {separator: agreeing(separator) for separator in SEPARATORS}
    best = max(scores.values())
    if best == 0 or (best < len(lines) / 10 and len(lines) > 20):
        return ""
    return next(separator for separator in SEPARATORS if scores[separator] >= 0.6 * best)


def split_cells(text: str, separator: str, source: str) -> np.ndarray:
    data = text.encode()
    width = _widest(data, separator)
    limits.check_shape(source, data.count(b"\n") + 1, width)
    # The parser wants its first line as wide as any, and a quoted line break can hide a cell from the count.
    width += 8 if b'"' in data else 0
    try:
        frame = pd.read_csv(
            io.BytesIO(separator.encode().join([b"x"] * width) + b"\n" + data),
            sep=separator,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            index_col=False,
        )
    except (pd.errors.ParserError, ValueError) as error:
        found = re.search(r"(?:row|line) (\d+)", str(error))
        raise InputError(
            f"{source}{f', near row {found[1]}' if found else ''}: a quotation mark is opened and not closed. "
            'Close it, or double it ("") if it is part of a name.'
        ) from None
    cells = frame.to_numpy()
    padding = [f"{space}{end}" for space in " \t" if space != separator for end in (separator, "\n")]
    if not text.isascii() or any(sign in text for sign in (*padding, '"', f"{separator}\t")) or text[-1:] in " \t":
        for column in cells.T:
            column[:] = each(column, _bare)
    return cells


def _widest(data: bytes, separator: str) -> int:
    """The most cells that any line can have."""
    codes = np.frombuffer(data, dtype=np.uint8)
    before_line_ends = np.searchsorted(np.flatnonzero(codes == separator.encode()[-1]), np.flatnonzero(codes == 10))
    return int(np.diff(before_line_ends, prepend=0, append=data.count(separator.encode()[-1:])).max()) + 1


def _bare(text: str) -> str:
    """Without padding, or the `="01"` that keeps Excel from dropping a zero."""
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
