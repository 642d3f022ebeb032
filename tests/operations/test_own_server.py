"""`prefect.yaml`, on a server that has no work pool yet."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import yaml

from loadbook.project.settings.operations import ScheduleSettings

pytestmark = pytest.mark.xdist_group("server")
PREFECT_YAML = Path(__file__).parents[2] / "prefect.yaml"


def test_prefect_yamls_steps_deploy_the_default_schedules_on_a_new_server(server, tmp_path):
    shutil.copy(PREFECT_YAML, tmp_path)
    steps = re.findall(r"^#   (?:\w+=\S+ )?prefect (.*)", PREFECT_YAML.read_text(), re.MULTILINE)
    assert len(steps) == 2
    for step in steps:
        once = ["--run-once"] if step.startswith("worker") else []
        place = {"PREFECT_API_URL": server, "LOADBOOK_PROJECT": str(tmp_path)}
        command = [sys.executable, "-m", "prefect", *shlex.split(step), *once]
        subprocess.run(command, env=os.environ | place, cwd=tmp_path, check=True)
    deployments = {each["name"]: each for each in httpx.post(f"{server}/deployments/filter").json()}
    for listed in yaml.safe_load(PREFECT_YAML.read_text())["deployments"]:
        deployment = deployments[listed["name"]]
        (schedule,) = deployment["schedules"]
        assert schedule["schedule"]["cron"] == getattr(ScheduleSettings(), listed["name"].replace("-", "_"))
        assert schedule["schedule"]["timezone"] == "America/Los_Angeles"
        assert (deployment["parameters"], deployment["global_concurrency_limit"]["limit"]) == (
            {"project": str(tmp_path)},
            1,
        )
