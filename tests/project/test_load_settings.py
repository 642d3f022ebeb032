import codecs

import pytest

from loadbook.common.errors import InputError
from loadbook.project.load import load_settings, parse_settings
from loadbook.project.settings import PROJECT_WIDE
from loadbook.project.yaml_reader import read_yaml

TYPED = "name: Peñasco Co-op\nweather:\n  heating_base_f: 60\n"


def refusal(text):
    with pytest.raises(InputError) as caught:
        parse_settings(text)
    return str(caught.value)


@pytest.mark.parametrize(
    "raw",
    [
        TYPED.encode("utf-8"),
        TYPED.encode("utf-8-sig"),
        TYPED.encode("cp1252"),
        TYPED.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + TYPED.encode("utf-16-be"),
        TYPED.encode("utf-16-le"),
        TYPED.replace("\n", "\r").encode(),
        TYPED.replace("  ", "\t").replace(": ", ":\t").encode(),
        TYPED.replace("  ", "\xa0\xa0").encode(),
        TYPED.replace("Peñasco Co-op", "“Peñasco Co-op”").encode("cp1252"),
        TYPED.replace("Peñasco Co-op", "‘Peñasco Co-op’ # ours").encode(),
    ],
)
@pytest.mark.parametrize("name", ["loadbook.yaml", "loadbook.yaml.txt", "Loadbook.YML"])
def test_reads_what_notepad_saves(tmp_path, name, raw):
    (tmp_path / name).write_bytes(raw)
    settings = load_settings(tmp_path)
    assert (settings.name, settings.weather.heating_base_f) == ("Peñasco Co-op", 60)


def test_curly_quotes_inside_text_are_kept():
    assert parse_settings('name: "Our, “high”, case"').name == "Our, “high”, case"
    assert parse_settings("name: O’Brien’s “high” case").name == "O’Brien’s “high” case"
    assert parse_settings("name: “Plan: #2”").name == "Plan: #2"


def test_no_file_or_two_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="loadbook init"):
        load_settings(tmp_path / "absent")
    for name in ("loadbook.yaml", "loadbook.yaml.txt"):
        (tmp_path / name).write_text("")
    with pytest.raises(InputError, match=r"both loadbook\.yaml and loadbook\.yaml\.txt"):
        load_settings(tmp_path)


@pytest.mark.parametrize("text", ["", "# nothing\n", "---\n", "weather:\n  # heating_base_f: 60\nscenarios:\n"])
def test_nothing_means_the_defaults(text):
    assert parse_settings(text).weather.heating_base_f == 65


@pytest.mark.parametrize("name", ["NO", "on", "01", "1:30", "2020-01-01", "0x1F", "1_000", "7", "010"])
def test_names_stay_text(name):
    settings = parse_settings(f"classes:\n  {name}:\n    schedule: {name}\nterritories:\n  {name}:\n")
    assert settings.classes[name].schedule == name
    assert list(settings.territories) == [name]


def test_text_is_converted_where_the_schema_wants_it():
    settings = parse_settings("fiscal_year_start: 07\nbilling: {read_on_saturdays: yes, extra_holidays: [2024-12-24]}")
    assert (settings.fiscal_year_start, settings.billing.read_on_saturdays) == (7, True)
    assert settings.billing.extra_holidays[0].day == 24


def test_aliases_and_merges():
    settings = parse_settings(
        "classes:\n  a:\n    weather: &w {heating_base_f: 55, cooling_base_f: 70}\n"
        "  b:\n    weather: {cooling_base_f: 75, <<: *w}\n  c: {weather: *w}"
    )
    bases = [settings.weather_for(name, "all") for name in "bc"]
    assert [(one.heating_base_f, one.cooling_base_f) for one in bases] == [(55, 75), (55, 70)]


SOLAR = "modifiers:\n  roofs:\n    kind: solar\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name: x\nwether: {}", ["line 2", "`wether`", "Did you mean `weather`?"]),
        ("weather:\n  normal:\n    yaers: 20", ["line 3", "`weather.normal.yaers`", "`years`"]),
        ("Timezone: UTC", ["Did you mean `timezone`?"]),
        (SOLAR + "    sytem_kw: 5", ["line 4", "`modifiers.roofs.sytem_kw`", "`system_kw`"]),
        (SOLAR + "    tax_credit:\n      2025: 30", ["line 5", "`modifiers.roofs.tax_credit.2025`", "less than 1"]),
        (SOLAR + "    tax_credit:\n      25: 0.3", ["line 5", "1900"]),
        ("modifiers:\n  x:\n    kind: solr", ["line 2", "`modifiers.x`", "Did you mean `solar`?"]),
        ("modifiers:\n  x:\n    mw: 5", ["line 2", "needs a `kind`", "project"]),
        ("modifiers:\n  x:\n    kind: project\n    mw: 5", ["line 2", "`modifiers.x.start`", "needed"]),
        ("modifiers:\n  x:\n    kind: table\n    tabel: y", ["line 4", "`modifiers.x.tabel`", "`table`"]),
        (SOLAR + "scenarios:\n  high:\n    modifiers:\n      Roofs:\n        scal: 2", ["line 8", "`scale`"]),
        ("scenarios:\n  hot:\n    weather:\n      normal: {yeras: 10}", ["line 4", "hot.weather.normal.yeras"]),
        ("territories:\n  CT:\n    timezone: Eastern", ["line 3", "`territories.CT.timezone`", "IANA"]),
        ("classes:\n  a:\n    weather:\n      heating_base: 60", ["line 4", "`heating_base_f`"]),
        ("class_defaults:\n  weather: {weigths: {}}", ["line 2", "`class_defaults.weather.weigths`", "`weights`"]),
        ("classes:\n  a:\n    regions:\n      r:\n        weather: {x: 1}", ["line 5", "a.regions.r.weather.x"]),
        ("scenarios:\n  s:\n    classes:\n      a:\n        weather: {x: 1}", ["line 5", "s.classes.a.weather.x"]),
        (
            "weather:\n  weights:\n    BDL:\n      2020: lots",
            ["line 4", "`weather.weights.BDL.2020`", "a plain number"],
        ),
        (
            "weather:\n  normal: {warming_f_per_decade: fited}",
            ["a plain number", "or `fitted`", "Did you mean `fitted`?"],
        ),
        ("weather:\n  heating_months:\n    - 1\n    - 13", ["line 4", "12"]),
        ("horizon_months: 601", ["line 1", "600", "`601`"]),
        ("horizon_months:", ["no value"]),
        ("weather: 65", ["keys with values"]),
        ("scenarios:\n  Base: {}", ["line 2", "another name"]),
        ("inputs:\n  sale: {}", ["line 2", "Did you mean `sales`?"]),
        ("name: a\nweather: {}\nname: b", ["line 3", "also on line 1"]),
        ("classes:\n  Residential: {}\n  residential: {}", ["line 3", "also on line 2"]),
        ("format_version: 2\nnew_thing: 1", ["format 2", "Upgrade"]),
        ("name:x", ["line 1", "space after the colon"]),
        ("name: a\nlatitude:40\nweather: {}", ["line 2", "space after the colon"]),
        ("weather:\n  heating_base_f: 60\n cooling_base_f: 70", ["line 3", "Line it up"]),
        ('name: "open\nweather: {}\n', ["line 1", "Close the quotes"]),
        ('inputs:\n  sales: {path: "inputs\\sales.csv"}', ["line 2", "single quotes"]),
        ("name: !!python/object/apply:os.getcwd []", ["line 1", "tags"]),
        ("name: a\n---\nname: b", ["line 3", "second document"]),
        ("name: *nowhere", ["line 1", "`&nowhere`"]),
        ("a: &a [*a]", ["line 1", "finished"]),
        ("[a]: 1", ["must be a name"]),
        ("weather: {<<: 3}", ["`<<`"]),
        ("name: a\nPK\x03\x04", ["line 2", "not plain text"]),
    ],
)
def test_a_fault_is_placed_and_explained(text, expected):
    message = refusal(text)
    assert message.startswith("loadbook.yaml, line ")
    assert "\n" not in message
    for part in expected:
        assert part in message


def test_every_fault_is_listed_in_order():
    lines = refusal("weather: {x: 1}\nlatitude: 99\nnam: a").splitlines()
    assert [line.split(":")[0] for line in lines] == [f"loadbook.yaml, line {number}" for number in (1, 2, 3)]


@pytest.mark.parametrize("group", ["scenarios", "territories"])
@pytest.mark.parametrize("key", sorted(PROJECT_WIDE))
def test_project_wide_keys_are_refused_in_overlays(group, key):
    assert f"line 3: `{group}.x.{key}`: this holds for the whole project" in refusal(f"{group}:\n  x:\n    {key}: 1")


def test_a_scenario_is_tried_in_each_territory():
    text = SOLAR + "territories:\n  CT: {modifiers: {roofs: {market_units: 9}}}\n"
    text += "scenarios:\n  s: {modifiers: {roofs: {market_per_customer: 0.2}}}"
    assert "line 7: `scenarios.s.modifiers.roofs`" in refusal(text)


def test_limits():
    assert "nested more than 32" in refusal("a: " + "[" * 100 + "]" * 100)
    assert "2,000,000 bytes" in refusal("#" * 2_000_001)
    laughs = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
    assert "250,000 values" in refusal(laughs)
    chain = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 40))
    assert "nested more than 32" in refusal(chain)


def test_plain_values():
    node = read_yaml("a: [1, -2, 0.5, 1e3, .5, true, FALSE, null, '3', 2020-01]", "x")
    assert node.value == {"a": [1, -2, 0.5, 1000.0, 0.5, True, False, None, "3", "2020-01"]}
