"""Which files feed which input."""

import subprocess
import sys

import pytest

from loadbook.common.errors import InputError
from loadbook.readers.catalog import find_inputs, selectable, unused_files
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input

FRED = "observation_date,CTPOP\n2020-01-01,3\n2021-01-01,4\n"
HDD = "0060252020" + "   100." * 12 + "\n"


def write(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content)


def found_names(root, **paths):
    found = find_inputs(root, {name: InputOptions(path=path) for name, path in paths.items()})
    return {name: [path.relative_to(root).as_posix() for path in paths] for name, paths in found.items()}


def test_by_name_folder_and_content(tmp_path):
    names = ["SALES.CSV", "sales_old.csv", "~$sales.xlsx", ".DS_Store", "Billing Cycles.csv.txt", "drivers.tsv"]
    names += ["weather/2020/a.csv", "weather/README.txt", "degree_days.csv"]
    write(tmp_path / "inputs", dict.fromkeys(names, "x") | {"CTPOP.csv": FRED, "old/CTPOP.csv": FRED, "climdiv": HDD})
    assert found_names(tmp_path) == {
        "sales": ["inputs/SALES.CSV"],
        "weather": ["inputs/weather/2020/a.csv"],
        "degree_days": ["inputs/degree_days.csv"],
        "billing_cycles": ["inputs/Billing Cycles.csv.txt"],
        "drivers": ["inputs/drivers.tsv", "inputs/CTPOP.csv"],
    }
    unused = {
        path.relative_to(tmp_path / "inputs").as_posix() for path in unused_files(tmp_path, find_inputs(tmp_path, {}))
    }
    assert unused == {"climdiv", "old/CTPOP.csv", "sales_old.csv", "weather/README.txt"}


def test_a_configured_path_stands_alone(tmp_path):
    write(tmp_path, dict.fromkeys(["inputs/sales.csv", "inputs/b1.csv", "inputs/b2.csv", "inputs/w [1].csv"], "x"))
    assert found_names(tmp_path, sales="inputs\\b*.csv", weather="w [1].csv") == {
        "sales": ["inputs/b1.csv", "inputs/b2.csv"],
        "weather": ["inputs/w [1].csv"],
    }
    with pytest.raises(InputError, match=r"inputs\.sales\.path.*Did you mean `inputs/sales.csv`"):
        found_names(tmp_path, sales="inputs/sale.csv")
    with pytest.raises(InputError, match="Did you mean `sales`"):
        found_names(tmp_path, sale="inputs/sales.csv")


def test_selectable(tmp_path):
    write(tmp_path, {"a": HDD, "b.csv": "date,Station,tmax,tmin\n", "c.csv": "month,hdd,cdd\n"})
    assert [selectable(tmp_path, [tmp_path / name]) for name in ("a", "b.csv", "c.csv")] == [
        {"state"},
        {"station"},
        set(),
    ]


def test_a_folder_of_unlike_files_is_one_table(tmp_path):
    write(
        tmp_path / "inputs" / "sales",
        {
            "2019.csv": "month,customer_class,sales_mwh,customers\n2019-11,Homes,1,5\n2019-12,Homes,2,5\n",
            "2020.tsv": "Class\tkWh\tAccounts\tPeriod\tRevenue\nHOMES\t3000\t6\tJan 2020\t$7\n",
        },
    )
    output = read_input("sales", tmp_path, find_inputs(tmp_path, {})["sales"], InputOptions(), "UTC")
    assert output.tables["sales"].fillna(0)[
        ["customer_class", "sales_mwh", "revenue_usd", "source"]
    ].values.tolist() == [
        ["Homes", 1, 0, "inputs/sales/2019.csv"],
        ["Homes", 2, 0, "inputs/sales/2019.csv"],
        ["Homes", 3, 7, "inputs/sales/2020.tsv"],
    ]
    assert [finding.code for finding in output.findings] == ["names_merged"]


def test_half_of_noaas_degree_days_is_refused(tmp_path):
    write(tmp_path, {"inputs/climdiv-hddcst": HDD})
    with pytest.raises(InputError, match="no column for `cdd`"):
        read_input("degree_days", tmp_path, find_inputs(tmp_path, {})["degree_days"], InputOptions(), "UTC")


def test_finding_named_files_imports_no_pandas(tmp_path):
    write(tmp_path, {"inputs/sales.csv": "x"})
    code = (
        "import sys, pathlib; from loadbook.readers.catalog import find_inputs;"
        "print(list(find_inputs(pathlib.Path(sys.argv[1]), {})), 'pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True).strip() == "['sales'] False"
