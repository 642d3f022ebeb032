"""Formulas as text, turned into small trees. Nothing here or in `formula_values` ever runs a user's text as code.

A formula is terms joined by `+`. Inside a term `*` (or `:`) multiplies, `/` divides and `^` raises to a power.
"""

import ast
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ...common.errors import InputError
from ...common.names import fold, suggest

MAX_CHARACTERS = 10_000
MAX_TERMS = 300
MAX_TERM_TOKENS = 400
MAX_DEPTH = 40
MAX_LAG_MONTHS = 240
MAX_LONG_RUN_YEARS = 30

MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CONSTANT = "constant"

SIGNATURES: dict[str, dict[str, str]] = {
    **{name: {"x": "series"} for name in ("log", "exp", "sqrt", "abs", "water_year")},
    **{name: {"x": "series", "y": "series"} for name in ("min", "max")},
    **{name: {"x": "series", "months": "count?"} for name in ("lag", "diff")},
    "ma": {"x": "series", "months": "count"},
    "long_run": {"x": "series", "years": "years"},
    "year_mean": {"x": "series", "year": "year"},
    "season": {"first": "month_name", "last": "month_name"},
    "dummy": {"first": "month", "last": "month?"},
    "step": {"first": "month"},
    "ramp": {"first": "month", "last_full": "month", "zero": "month"},
    "trend": {"start": "month?", "flat": "month?"},
}
"""Each function's arguments and what they take. `?` marks one that may be left out."""

_EXPECTED = {
    "count": f"a whole number of months from 0 to {MAX_LAG_MONTHS}",
    "years": f"a whole number of years from 1 to {MAX_LONG_RUN_YEARS}",
    "year": "a year such as 2015",
    "month": "a month such as 2020-03",
    "month_name": "a month's name, jan to dec",
}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_WORD = r"(?:`[^`]+`|[^\W\d]\w*)"
_TOKEN = re.compile(
    r"""\s*(?:(?P<month>["']?(?:19|20|21)\d\d-\d\d(?![\d.])["']?)"""
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{_WORD}(?:\.{_WORD})*)|(?P<symbol>\*\*|[-+*/^:(),=])|(?P<other>\S))"
)

Name = tuple[str, ...]
"""A variable, folded: `("hdd",)` or `("residential", "customers")`."""


class FormulaError(InputError):
    """The message names the term. Whoever knows the equation adds the place."""


@dataclass(frozen=True)
class Node:
    op: str
    """`number`, `name`, an operator, or a function of SIGNATURES."""
    operands: tuple["Node", ...] = ()
    options: tuple[float | None, ...] = ()
    """A number's value, or a function's other arguments. Months are counted from January 1970."""
    name: Name = ()

    @cached_property
    def lags(self) -> dict[Name, tuple[int, int]]:
        """Each variable that the node reads, with the least and most months by which it looks back."""
        if self.op == "name":
            return {self.name: (0, 0)}
        count = int(self.options[0] or 0) if self.op in ("lag", "diff", "ma", "long_run") else 0
        furthest = {"lag": count, "diff": count, "ma": count - 1, "long_run": 12 * count - 1, "water_year": 11}
        least, most = count if self.op == "lag" else 0, furthest.get(self.op, 0)
        found: dict[Name, tuple[int, int]] = {}
        for operand in self.operands:
            for name, (low, high) in operand.lags.items():
                before = found.get(name, (low + least, high + most))
                found[name] = (min(before[0], low + least), max(before[1], high + most))
        return found

    def uses(self, *ops: str) -> bool:
        return self.op in ops or any(operand.uses(*ops) for operand in self.operands)


@dataclass(frozen=True)
class Term:
    """One column of a design matrix."""

    label: str
    node: Node
    written: str
    """The term as written, which the columns of `months` share."""


@lru_cache(maxsize=1024)
def parse_formula(text: str) -> tuple[Term, ...]:
    """The terms of `text`. The first is `constant`, unless the formula has `- 1` or `0 +`."""
    pieces = _split(_tokens(text))
    has_constant = True
    written: list[tuple[list[re.Match[str]], Node]] = []
    for sign, tokens in pieces:
        label = _label(tokens)
        if (sign, label) in (("-", "1"), ("+", "0")):
            has_constant = False
        elif sign == "-":
            raise FormulaError(
                f"`- {label}`: a formula is terms joined by `+`. Put a difference in brackets, as in `(a - b)`; "
                "only `- 1`, which drops the constant, may be subtracted."
            )
        elif label != "1":
            written.append((tokens, _parse(tokens)))
    terms = [Term(CONSTANT, Node("number", options=(1.0,)), CONSTANT)] if has_constant else []
    for tokens, node in written:
        terms.extend(_columns(tokens, node, has_constant))
    if not terms or len(terms) > MAX_TERMS:
        raise FormulaError(f"a formula has from 1 to {MAX_TERMS} terms; this one has {len(terms)}.")
    seen: set[Node] = set()
    for term in terms:
        if term.node in seen:
            raise FormulaError(f"`{term.label}` appears twice. Remove one.")
        seen.add(term.node)
    return tuple(terms)


@lru_cache(maxsize=1024)
def parse_expression(text: str) -> Node:
    """One value for each month, in which `+` and `-` are arithmetic."""
    return _parse(_tokens(text))


def name_text(name: Name) -> str:
    """As a formula would spell it."""
    return ".".join(part if re.fullmatch(r"[a-z_][a-z0-9_]*", part) else f"`{part}`" for part in name)


def parse_month(text: str) -> int:
    """Months from January 1970 to `YYYY-MM`."""
    return (int(text[:4]) - 1970) * 12 + int(text[5:7]) - 1


def _tokens(text: str) -> list[re.Match[str]]:
    if len(text) > MAX_CHARACTERS:
        raise FormulaError(f"a formula may have {MAX_CHARACTERS:,} characters; this one has {len(text):,}.")
    tokens = list(_TOKEN.finditer(text.strip()))
    if not tokens:
        raise FormulaError("it is empty. Write terms joined by `+`, such as `hdd + cdd + months`.")
    for token in tokens:
        if token["other"] == "~":
            raise FormulaError("write what is left of `~` under `target`, and only the terms under `formula`.")
        if token["other"]:
            before = token.string[max(0, token.end() - 30) : token.end()]
            raise FormulaError(
                f"`{token['other']}` has no meaning in a formula (at `{before}`). Put an unusual name in backticks."
            )
    return tokens


def _split(tokens: list[re.Match[str]]) -> list[tuple[str, list[re.Match[str]]]]:
    """Cuts at each `+` or `-` that is outside all brackets and follows a value."""
    pieces: list[tuple[str, list[re.Match[str]]]] = [("+", [])]
    depth = 0
    for position, token in enumerate(tokens):
        symbol, current = token["symbol"], pieces[-1][1]
        depth += (symbol == "(") - (symbol == ")")
        if symbol == "-" and position == 0:
            pieces = [("-", [])]
        elif symbol in ("+", "-") and depth == 0 and (not current or current[-1]["symbol"] in (None, ")")):
            pieces.append((symbol, []))
        else:
            current.append(token)
    if not all(piece for _, piece in pieces):
        raise FormulaError("a `+` or `-` has no term on one side. Remove it.")
    return pieces


def _label(tokens: list[re.Match[str]], month: str | None = None) -> str:
    words = (t[0].replace(t["name"], month) if month and fold(t["name"] or "") == "months" else t[0] for t in tokens)
    return " ".join("".join(words).split())


def _columns(tokens: list[re.Match[str]], node: Node, has_constant: bool) -> list[Term]:
    """`months` stands for a column per month. Alone beside a constant, it leaves December out."""
    label = _label(tokens)
    if ("months",) not in node.lags:
        return [Term(label, node, label)]
    names = MONTH_NAMES[:11] if node.op == "name" and has_constant else MONTH_NAMES
    return [Term(_label(tokens, month), _with_month(node, month), label) for month in names]


def _with_month(node: Node, month: str) -> Node:
    if node.name == ("months",):
        return _month_dummy(month)
    return Node(node.op, tuple(_with_month(operand, month) for operand in node.operands), node.options, node.name)


def _month_dummy(month: str) -> Node:
    return Node("season", options=(MONTH_NAMES.index(month),) * 2)


def _parse(tokens: list[re.Match[str]]) -> Node:
    """Python's parser sees only operators and placeholders, so any name is allowed and none is special."""
    label = _label(tokens)
    label = label if len(label) <= 80 else f"{label[:77]}..."
    if len(tokens) > MAX_TERM_TOKENS:
        raise FormulaError(f"`{label}` is too long: a term may have {MAX_TERM_TOKENS} names, numbers and signs.")
    spelling = {"^": "**", ":": "*"}
    source = " ".join(spelling.get(t["symbol"], t["symbol"]) or f"t{place}" for place, t in enumerate(tokens))
    try:
        return _convert(ast.parse(source, mode="eval").body, tokens, 0)
    except (SyntaxError, RecursionError, MemoryError):
        raise FormulaError(
            f"`{label}` cannot be read. Check its brackets and signs, and put a name that has spaces in backticks."
        ) from None
    except FormulaError as error:
        raise FormulaError(f"in `{label}`, {error}") from None


def _convert(tree: ast.expr, tokens: list[re.Match[str]], depth: int) -> Node:
    if depth > MAX_DEPTH:
        raise FormulaError(f"brackets and operations go more than {MAX_DEPTH} deep. Simplify it.")
    match tree:
        case ast.Name(placeholder):
            return _leaf(tokens[int(placeholder[1:])])
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return Node(_OPERATORS[type(operator)], tuple(_convert(side, tokens, depth + 1) for side in (left, right)))
        case ast.UnaryOp(ast.USub(), operand):
            return Node("*", (Node("number", options=(-1.0,)), _convert(operand, tokens, depth + 1)))
        case ast.Call(ast.Name(placeholder)):
            return _call(fold(tokens[int(placeholder[1:])][0]), tree, tokens, depth)
    raise SyntaxError


def _leaf(token: re.Match[str]) -> Node:
    if token["number"]:
        return Node("number", options=(float(token["number"]),))
    if token["month"]:
        raise FormulaError(f"a month belongs inside a function, as in `dummy({token['month']})`.")
    name = tuple(fold(part.strip("`")) for part in re.findall(_WORD, token["name"]))
    if name == ("trend",):
        return Node("trend", options=(None, None))
    return _month_dummy(name[0]) if len(name) == 1 and name[0] in MONTH_NAMES else Node("name", name=name)


def _call(function: str, tree: ast.Call, tokens: list[re.Match[str]], depth: int) -> Node:
    if function not in SIGNATURES:
        raise FormulaError(f"`{function}` is not a function. {suggest(function, SIGNATURES)}")
    signature = SIGNATURES[function]
    given = dict(zip(signature, tree.args, strict=False))
    given |= {fold(tokens[int(word.arg[1:])][0]) if word.arg else "": word.value for word in tree.keywords}
    missing = [name for name, kind in signature.items() if name not in given and not kind.endswith("?")]
    if missing or len(given) != len(tree.args) + len(tree.keywords) or not given.keys() <= signature.keys():
        raise FormulaError(f"write `{function}({', '.join(signature)})`.")
    operands = tuple(_convert(given[name], tokens, depth + 1) for name, kind in signature.items() if kind == "series")
    options = tuple(
        _option(name, kind.rstrip("?"), given.get(name), tokens) for name, kind in signature.items() if kind != "series"
    )
    if function in ("dummy", "ramp", "trend"):
        dates = [month for month in options if month is not None]
        if dates != sorted(dates) or (function == "ramp" and dates[1] == dates[2]):
            raise FormulaError("the months are out of order.")
    if function in ("ma", "diff") and options == (0,):
        raise FormulaError("`months` must be at least 1.")
    return Node(function, operands, options)


def _option(name: str, kind: str, tree: ast.expr | None, tokens: list[re.Match[str]]) -> int | None:
    if tree is None:
        return 1 if kind == "count" else None
    text = fold(tokens[int(tree.id[1:])][0]).strip("\"'") if isinstance(tree, ast.Name) else ""
    if kind == "count" and re.fullmatch(r"[0-9]{1,3}", text) and int(text) <= MAX_LAG_MONTHS:
        return int(text)
    if kind == "years" and re.fullmatch(r"[0-9]{1,2}", text) and 1 <= int(text) <= MAX_LONG_RUN_YEARS:
        return int(text)
    if kind == "year" and re.fullmatch(r"(19|20|21)\d\d", text):
        return int(text)
    if kind == "month" and re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", text):
        return parse_month(text)
    if kind == "month_name" and text in MONTH_NAMES:
        return MONTH_NAMES.index(text)
    raise FormulaError(f"`{name}` must be {_EXPECTED[kind]}.")
