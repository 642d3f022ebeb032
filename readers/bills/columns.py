"""`sales` as a billing system holds them: the columns of a row for each bill."""

from dataclasses import replace

from ...common.inputs import SPECS, Column

_SALES = SPECS["sales"]
_OWN = _SALES.by_name
_DAYS_NOT_MONTHS = {"date", "monthend", "monthending", "monthstart"}
_BESIDE_DATES = "service svc srv bill billing period usage meter date dt"
_FLAG = "is bill flag flg ind indicator sw yn"


def _optional(name: str, synonyms: str, beside: str = "") -> Column:
    return Column(name, "date" if name.endswith("_date") else "text", synonyms, required=False, beside=beside)


BILLS = replace(
    _SALES,
    time=replace(_SALES.time, synonyms=" ".join(s for s in _SALES.time.synonyms.split() if s not in _DAYS_NOT_MONTHS)),
    others=(
        *(_OWN[name] for name in ("customer_class", "region", "service", "provider")),
        replace(_OWN["sales_mwh"], beside="total bill billed billing net metered used qty quantity"),
        replace(
            _OWN["revenue_usd"],
            synonyms="revenue amount amt charges charge",
            beside="total bill billed current electric",
        ),
        replace(_OWN["cycle"], synonyms=f"{_OWN['cycle'].synonyms} cyc billcyc cyclecd"),
    ),
    across="",
    aids=(
        Column("account", "text"),
        _optional("meter", "meternbr meternum mtr mtrno serviceid servicepoint serviceagreement spid said premise"),
        _optional("start_date", "start from begin beginning priorread previousread prevread lastread", _BESIDE_DATES),
        _optional(
            "end_date", "end to thru through ending read reading currentread presentread currread", _BESIDE_DATES
        ),
        _optional("bill_date", "billingdate billeddate billdt invoicedate statementdate postingdate date"),
        Column("days", "number", "billingdays billdays servicedays daysofservice daysbilled numberofdays", False),
        _optional(
            "status", "type transaction trans tran txn record rectype action", "bill billing type status code cd flag"
        ),
        _optional("cancelled", "canceled cancel cancellation cxl void voided reversal reversed", _FLAG),
        _optional("rebilled", "rebill", _FLAG),
        _OWN["rate_code"],
    ),
)
