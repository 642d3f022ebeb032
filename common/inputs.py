"""What each input holds. Its columns, its key and the steps that read it are declared here and nowhere else."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

Quantity = Literal["energy", "power", "temperature", "depth", "money", "count", "share", "plain"]
Use = Literal["checks", "prepare", "sales", "layers", "load", "published"]
"""`checks` compares it with the other inputs, and `published` keeps it in the warehouse as `input_<name>`."""
TimeKind = Literal["month", "date", "period", "hour", "year", "month_of_year", "hour_of_year", "milestone"]
"""A milestone is a planned month. It may be written as a quarter or a year, and may not be known yet."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["text", "number", "time_part"] | TimeKind
    synonyms: str = ""
    """Other headers, best first: lower case, without spaces or units, and separated by spaces."""
    required: bool = True
    quantity: Quantity = "plain"
    unit: str = ""
    """The unit of the tidy column."""
    blank: str = ""
    """What an empty cell of an optional text column becomes."""
    spellings: Mapping[str, str] = field(default_factory=dict)
    """For a column with a fixed vocabulary: its words, by their other spellings."""
    beside: str = ""
    """Words that may stand beside its name, where no header has the name alone: `total`, for `Total kWh`."""


@dataclass(frozen=True)
class InputSpec:
    name: str
    time: Column
    """The column that places a row in time. A row without it is a title, a footer or a total."""
    others: tuple[Column, ...]
    key: tuple[str, ...]
    """The columns that tell a territory's rows apart, where a file has them, in the order that rows are sorted."""
    used_by: tuple[Use, ...]
    across: str = ""
    """The text column that a wide layout spreads over its headers."""
    main: str = ""
    """The column that the cells of a wide layout hold, unless their header says otherwise."""
    unnamed: str = ""
    """The value of `across` for a file that holds one series and does not name it."""
    area: str = ""
    """A column, such as `state`, of which one value must be selected."""
    aids: tuple[Column, ...] = ()
    """Columns that help to read a file, and are not in the tidy frame."""

    @property
    def columns(self) -> tuple[Column, ...]:
        """The columns of the tidy frame."""
        return (self.time, *self.others, TERRITORY)

    @property
    def measures(self) -> tuple[Column, ...]:
        return tuple(column for column in self.others if column.kind == "number" or column.name == self.main)

    @cached_property
    def by_name(self) -> dict[str, Column]:
        """Every column that a file may have, including the parts from which a time is put together."""
        parts = [Column(name, "time_part", _PARTS[name], False) for name in _PARTS_OF.get(self.time.kind, ())]
        extra = [UNIT, MEASURE, VALUE, *([Column(self.area, "text", _AREAS[self.area], False)] if self.area else [])]
        if self.time.kind == "month":
            parts = [replace(parts[0], synonyms=f"{parts[0].synonyms} {_FISCAL_YEARS}")]
        own = {column.name: column for column in self.columns}
        return own | {column.name: column for column in (*parts, *extra, *self.aids) if column.name not in own}


def _text(name: str, synonyms: str = "", required: bool = True, blank: str = "") -> Column:
    return Column(name, "text", synonyms, required, blank=blank)


def _number(name: str, synonyms: str, quantity: Quantity = "plain", unit: str = "", required: bool = True) -> Column:
    return Column(name, "number", synonyms, required, quantity, unit, beside="total")


def _vocabulary(**spellings: str) -> dict[str, str]:
    return {
        spelling: word for word, others in spellings.items() for spelling in (word.replace("_", ""), *others.split())
    }


_PARTS = {
    "year": "yr calendaryear revenueyear billingyear yyyy",
    "quarter": "qtr",
    "month": "mo mon mm",
    "day": "dayofmonth dd dy",
    "timezone": "tz",
    "minute": "min minutes",
    "interval": "intervalnumber intervalno deliveryinterval settlementinterval settlementperiod",
    "date": "localdate operatingdate operatingday oprdate operday tradedate deliverydate",
}
_PARTS_OF = {
    "month": ("year",),
    "date": ("year", "month", "day"),
    "period": ("year", "quarter"),
    "hour": ("date", "year", "month", "day", "timezone", "minute", "interval"),
}
_FISCAL_YEARS = "calyear fiscalyear fy fiscalyr fiscyr fiscyear financialyear finyear fiscalyearending fye"
_AREAS = {"state": "statecode stateid", "zone": "loadzone"}

TERRITORY = _text("territory", "serviceterritory utility utilityname member company operatingcompany", False)
UNIT = _text("unit", "units uom unitofmeasure", False)
MEASURE = _text("measure", "metric element datatype", False)
VALUE = _text("value", "amount datavalue quantity", False)
"""Holds whichever measure the `measure` column, the sheet's name or the input's `main` says."""

_MONTHS = "revenuemonth billingmonth billmonth yearmonth monthyear yyyymm yearmo yrmo revmonth period billingperiod"
_MONTHS += " billperiod revenueperiod"
_FISCAL_PERIODS = "fiscalperiod fiscalmonth fiscalyearperiod fyperiod fymonth fiscper fiscalper accountingperiod "
_FISCAL_PERIODS += "acctgperiod postingperiod glperiod periodnumber periodno fp prd"
_MONTH = Column(
    "month",
    "month",
    f"{_MONTHS} accountingmonth monthname mo mon date monthend monthending monthstart calendarmonth calmonth "
    + _FISCAL_PERIODS,
)
_PERIOD = Column("period", "period", "date observationdate periodstart periodend timeperiod month yearmonth time")
_HOUR = Column(
    "hour_start",
    "hour",
    "hourbeginning hourstarting hourbegin intervalstart starttime datetimebeginning hourending hourend hrend "
    "he intervalend intervalending endtime datetimeending timestamp datetime time hour hr hb hourofday oprhr "
    "intervalbeginning intervalstarting intervalstarttime intervalendtime periodstart periodbeginning periodend "
    "periodending timeending startdatetime enddatetime deliveryhour intervaltime readingtime",
)
_YEAR = Column("year", "year", "yr calendaryear baseyear")
_CLASSES = (
    "class rateclass revenueclass custclass revclass customertype customergroup sector customersector segment category"
)
_CLASSES += " rate rateschedule serviceclass accountclass accounttype"
_CLASS = _text("customer_class", _CLASSES)
_RATE_CODE = _text(
    "rate_code",
    "ratecd rateschedule ratesched rate tariff tariffcode rateplan ratecategory ratetype schedule subclass "
    f"serviceclassification ratedescription code customerclass {_CLASSES}",
    False,
)
_ANY_CLASS = _text("customer_class", _CLASSES, False)
_SALES = "sales billedsales retailsales energysales energy billedenergy usage consumption billed sold totalsales"
_SALES += " energysold energydelivered delivered deliveries netsales electricitysales volume"
_CUSTOMERS = (
    "customer customercount numberofcustomers noofcustomers numcustomers custcount cust custs accounts accountcount "
    "numberofaccounts meters metercount consumers cons avgcustomers averagecustomers customersbilled"
)
_CYCLES = "billingcycle billcycle readcycle metercycle cyclenumber cycleno cycleid"
_REGION = _text("region", "district division area zone", False, "all")
_END_USE = _text("end_use", "appliance equipment")
_LOAD = "load systemload demand systemdemand netload actualload totalload usage energy consumption power"
_AT_PEAK = "peak of at the system monthly cp ncp coincident max maximum demand"
_SERVICE = Column(
    "service",
    "text",
    "servicetype supply",
    False,
    blank="bundled",
    spellings=_vocabulary(
        bundled="fullservice bundledservice",
        direct_access="da",
        cca="communitychoice communitychoiceaggregation",
        other="",
    ),
)

_SPECS = (
    InputSpec(
        "sales",
        _MONTH,
        (
            _CLASS,
            _number("sales_mwh", _SALES, "energy", "MWh"),
            _number("customers", _CUSTOMERS, "count", required=False),
            _number("revenue_usd", "revenue revenues rev billedrevenue salesrevenue", "money", "USD", False),
            _REGION,
            _text("cycle", _CYCLES, False),
            _SERVICE,
            _text("provider", "supplier", False),
        ),
        across="customer_class",
        main="sales_mwh",
        unnamed="all",
        area="state",
        aids=(_RATE_CODE,),
        key=("customer_class", "region", "month", "cycle", "service", "provider"),
        used_by=("checks", "prepare", "layers", "published"),
    ),
    InputSpec(
        "weather",
        Column("date", "date", "observationdate obsdate weatherdate datetime timestamp time"),
        (
            _text("station", "stationid weatherstation stationcode stn stationname site airport location city name"),
            _number(
                "tmax_f",
                "tmax maxtemp maxtemperature maximumtemperature tempmax temperaturemax hightemp hightemperature "
                "dailyhigh dailymax high max maximum maxt hi",
                "temperature",
                "F",
            ),
            _number(
                "tmin_f",
                "tmin mintemp mintemperature minimumtemperature tempmin temperaturemin lowtemp lowtemperature "
                "dailylow dailymin low min minimum mint lo",
                "temperature",
                "F",
            ),
            _number("precip_in", "precip precipitation prcp rain rainfall pcpn totalprecip", "depth", "in", False),
        ),
        across="station",
        unnamed="station",
        key=("station", "date"),
        used_by=("checks", "prepare", "published"),
    ),
    InputSpec(
        "degree_days",
        _MONTH,
        (
            _number("hdd", "heatingdegreedays hdds hdd65 htdd heating", "temperature", "F"),
            _number("cdd", "coolingdegreedays cdds cdd65 cldd cooling", "temperature", "F"),
        ),
        area="state",
        key=("month",),
        used_by=("checks", "prepare", "published"),
    ),
    InputSpec(
        "billing_cycles",
        Column("month", "month", _MONTHS),
        (
            _text("cycle", _CYCLES),
            Column(
                "read_date", "date", "meterreaddate scheduledreaddate readingdate dateread read readday enddate date"
            ),
            _REGION,
            _number("customers", _CUSTOMERS, "count", required=False),
            _text("schedule", "readschedule", False),
        ),
        across="cycle",
        main="read_date",
        key=("region", "schedule", "month", "cycle"),
        used_by=("checks", "prepare", "published"),
    ),
    InputSpec(
        "drivers",
        _PERIOD,
        (
            _text("series", "seriesname seriesid driver variable indicator mnemonic concept metric measure name"),
            _number("value", "values val amount observation obsvalue"),
            _text("scenario", "outlook case", False),
        ),
        across="series",
        main="value",
        key=("series", "scenario", "period_start", "period_months"),
        used_by=("prepare", "published"),
    ),
    InputSpec(
        "hourly_load",
        _HOUR,
        (
            replace(_number("load_mw", _LOAD, "power", "MW"), beside="total system average avg interval"),
            _number("temperature_f", "temperature temp drybulb airtemperature", "temperature", "F", False),
            _number("wholesale_mw", "wholesale wholesaleload", "power", "MW", False),
        ),
        across="zone",
        main="load_mw",
        area="zone",
        key=("hour_start",),
        used_by=("checks", "load", "published"),
    ),
    InputSpec(
        "class_load",
        _HOUR,
        (
            _CLASS,
            replace(
                _number("load_mw", f"{_LOAD} classload averageload averagedemand avgload avgdemand", "power", "MW"),
                beside="total class average avg mean interval",
            ),
        ),
        across="customer_class",
        main="load_mw",
        key=("customer_class", "hour_start"),
        used_by=("load",),
    ),
    InputSpec(
        "monthly_peaks",
        _MONTH,
        (
            replace(
                _number(
                    "peak_mw",
                    "peak peakdemand peakload systempeak monthlypeak maxdemand billingdemand demand",
                    "power",
                    "MW",
                ),
                beside=f"{_AT_PEAK} total billing billed metered load",
            ),
            replace(_text("peak_time", "datetime dateandtime timestamp datehour time", False), beside=_AT_PEAK),
            replace(
                _number("net_energy_mwh", "netenergy netenergyforload nel energy purchases", "energy", "MWh", False),
                beside="total system monthly billed metered purchased delivered usage",
            ),
        ),
        main="peak_mw",
        aids=(
            Column("peak_date", "time_part", "date day dayofmonth", False, beside=_AT_PEAK),
            Column(
                "peak_hour",
                "time_part",
                "hour hr he hb hourending hrending hourend hrend hourbeginning hourstarting timeending "
                "intervalending time",
                False,
                beside=_AT_PEAK,
            ),
        ),
        key=("month",),
        used_by=("load", "published"),
    ),
    InputSpec(
        "accounting",
        _MONTH,
        (_number("sales_mwh", f"{_SALES} bookedsales booked total", "energy", "MWh"),),
        main="sales_mwh",
        key=("month",),
        used_by=("checks",),
    ),
    InputSpec(
        "end_uses",
        _YEAR,
        (
            _END_USE,
            _ANY_CLASS,
            Column(
                "group",
                "text",
                "endusegroup type",
                spellings=_vocabulary(heating="heat xheat", cooling="cool xcool", other="xother"),
            ),
            _number("saturation", "share shares sat", "share"),
            _number("efficiency", "efficiencies eff", required=False),
            _number("uec_kwh", "uec unitenergyconsumption", "energy", "kWh", False),
            _number("intensity_kwh", "intensity baseyearintensity intensityperhousehold", "energy", "kWh", False),
        ),
        key=("customer_class", "end_use", "year"),
        used_by=("sales",),
    ),
    InputSpec(
        "dwellings",
        _YEAR,
        (
            _ANY_CLASS,
            _number("shell_index", "shell shellefficiency shellefficiencyindex buildingshellefficiencyindex"),
            _number("floor_area_sqft", "floorarea squarefootage squarefeet footage sqft"),
        ),
        key=("customer_class", "year"),
        used_by=("sales",),
    ),
    InputSpec(
        "monthly_multipliers",
        Column("month_of_year", "month_of_year", "month mo"),
        (_END_USE, _number("multiplier", "mult monthlymultiplier value")),
        across="end_use",
        main="multiplier",
        key=("end_use", "month_of_year"),
        used_by=("sales",),
    ),
    InputSpec(
        "adoption",
        _MONTH,
        (
            _text("technology", "tech"),
            _number("units", "cumulativeunits systems installations vehicles stock count", "count"),
            _number("capacity_mw", "capacity cumulativecapacity installedcapacity", "power", "MW", False),
        ),
        across="technology",
        main="units",
        key=("technology", "month"),
        used_by=("prepare", "layers"),
    ),
    InputSpec(
        "facilities",
        Column("online_date", "date", "online inservicedate inservice startdate commercialoperationdate cod"),
        (
            _text("facility", "facilityname facilityid name site plant project"),
            _CLASS,
            Column("technology", "text", "tech type", spellings=_vocabulary(thermal="chp cogen", solar="pv solarpv")),
            _number("capacity_kw", "capacity nameplate nameplatecapacity size", "power", "kW"),
            _number("capacity_factor", "cf", "share"),
            Column("retired_date", "date", "retired retirementdate retiredate enddate", False),
        ),
        key=("technology", "facility", "online_date"),
        used_by=("prepare", "layers"),
    ),
    InputSpec(
        "large_loads",
        Column(
            "start",
            "milestone",
            "inservicedate inservice isd energizationdate energization energisationdate energisation energizedate "
            "startdate onlinedate online commercialoperationdate cod servicedate connectiondate needdate "
            "inserviceyear inservicequarter inservicemonth startyear startmonth",
            beside="requested target targeted expected planned projected estimated est proposed initial first",
        ),
        (
            _text(
                "project",
                "projectname name facility request queue queueposition customer applicant developer company id",
            ),
            replace(
                _number("mw", "requested request load demand capacity size peak", "power", "MW"),
                beside="requested total peak max maximum ultimate final full contract contracted project new",
            ),
            replace(_text("stage", "status"), beside="project queue request current interconnection application"),
            replace(
                _number(
                    "in_service_mw",
                    "mwinservice inservicekw energized energised online existing billed",
                    "power",
                    "MW",
                    False,
                ),
                beside="already current currently load demand",
            ),
            _number(
                "ramp_months",
                "ramp rampup rampupmonths rampperiod ramptime monthstofullload rampyears rampupyears yearstofullload",
                required=False,
            ),
            replace(_number("load_factor", "lf", "share", required=False), beside="expected annual assumed"),
            _text("customer_class", "class rateclass revenueclass custclass revclass", False),
            replace(_SERVICE, synonyms="supply supplyservice"),
            _number(
                "flexible_share",
                "flexible flexibility flex curtailable curtailableshare interruptible interruptibleshare",
                "share",
                required=False,
            ),
            _text("site", "campus parcel siteaddress address", False),
        ),
        main="mw",
        key=("project",),
        used_by=("prepare", "layers"),
    ),
    InputSpec(
        "layer_energy",
        _PERIOD,
        (_text("layer", "modifier program name"), _number("energy_mwh", "energy value", "energy", "MWh"), _ANY_CLASS),
        across="layer",
        main="energy_mwh",
        key=("customer_class", "layer", "period_start", "period_months"),
        used_by=("prepare", "layers"),
    ),
    InputSpec(
        "shapes",
        Column("hour_of_year", "hour_of_year", "hour hr hoy"),
        (_text("shape", "shapename loadshape profile name"), _number("value", "values weight")),
        across="shape",
        main="value",
        key=("shape", "hour_of_year"),
        used_by=("prepare", "layers"),
    ),
)

SPECS = {spec.name: spec for spec in _SPECS}


def inputs_used_by(use: Use) -> list[str]:
    return [name for name, spec in SPECS.items() if use in spec.used_by]


SAE_INPUTS = tuple(inputs_used_by("sales"))
HOURLY_INPUTS = tuple(name for name, spec in SPECS.items() if spec.time.kind == "hour")
