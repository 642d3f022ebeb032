"""Alerts from commands, to a webhook and a mail server on loopback. `test_serve.py` has those that `serve` raises."""

import json

import pytest
from listeners import MAIL_PASSWORD, TOKEN, listening
from small_utility import command, finish, sales, write_project

from loadbook import api
from loadbook.common import files
from loadbook.project.load import parse_settings
from loadbook.runner.servers import Chosen, connected

pytestmark = pytest.mark.xdist_group("server")


@pytest.fixture
def heard():
    with listening() as listeners:
        yield listeners


def test_a_failed_run_alerts_even_when_the_settings_cannot_be_read(project, server, start, heard):
    first = api.releases(project)[0]
    name = 'name: "Ås {{address}} <b>Power</b>\\nBcc: x@example.com"\n'
    write_project(project, sales=sales().drop(columns="month"), more_settings=name + heard.settings())
    assert finish(start("run", project, server=server, environment=heard.environment))[0] == 2
    (project / "loadbook.yaml").write_text("alerts: [")
    assert finish(start("validate", project, server=server, environment=heard.environment))[0] == 2

    bad_input, bad_settings = heard.posts
    assert [(post["flow"], post["event"], post["release"]) for post in heard.posts] == [
        ("forecast", "Failed", first),
        ("validation", "Failed", first),
    ]
    assert 'Step "read sales" failed' in bad_input["cause"] and "loadbook.yaml, line" in bad_settings["cause"]
    assert bad_input["link"].startswith(server.removesuffix("api") + "runs/flow-run/")
    assert bad_settings["project"] == "Ås {{address}} <b>Power</b> Bcc: x@example.com"
    assert TOKEN not in json.dumps(heard.posts)
    assert [to for to, _ in heard.mails] == [["ops@example.com"], ["eng@example.com"]] * 2
    _, mail = heard.mails[0]
    assert mail["Subject"] == f"{bad_input['project']} (project): loadbook forecast Failed"
    assert mail.get_content_type() == "text/plain"
    for fact in (bad_input["link"], first, str(project), "inputs/sales.csv"):
        assert fact in mail.get_content()


def test_an_undelivered_alert_is_said_without_its_credential_and_changes_no_exit_code(project, server, start, heard):
    heard.status = 500
    write_project(project, more_settings=heard.settings())
    wrong = heard.environment | {"MAIL": MAIL_PASSWORD + "x"}
    code, out, said = finish(start("validate", project, "--json", server=server, environment=wrong))
    by_webhook, by_email = json.loads(out)["notices"]
    assert code == 4 and "status 500" in by_webhook and f"mail server at 127.0.0.1:{heard.mail_port}" in by_email
    assert TOKEN not in out + said and "w0rd" not in out + said


def test_a_trial_takes_the_address_from_a_block(project, server, start, heard):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock
    from prefect.blocks.system import Secret

    write_project(project, more_settings=heard.settings().replace("{env: HOOK}", "{block: ops-hook}"))
    code, _, said = finish(start("alerts", project, server=server, environment={"MAIL": MAIL_PASSWORD}))
    assert code == 1 and "the block ops-hook" in said and "variable BEAT, which is not set" in said
    with connected(Chosen(server, "configured")):
        Secret(value=heard.environment["HOOK"]).save("ops-hook")
        own = {"url": heard.environment["HOOK"], "json_data": {"title": "{{subject}}"}}
        CustomWebhookNotificationBlock(name="own", **own).save("own")
    code, out, said = finish(start("alerts", project, "--json", server=server, environment=heard.environment))
    assert (code, json.loads(out)) == (0, {"delivered": ["webhook", "email", "heartbeat"]}), said
    assert (len(heard.alerts("Trial")), len(heard.beats)) == (1, 1)

    write_project(project, more_settings="alerts: {webhook: {block: custom-webhook/own}}")
    assert finish(start("alerts", project, server=server))[0] == 0
    assert heard.posts[-1] == {"title": "Load forecast (project): loadbook Trial"}


def test_a_trial_needs_a_channel(project):
    assert command("alerts", project)[0] == 2


@pytest.mark.parametrize(
    "written",
    [
        "webhook: https://hooks.invalid/S3CRET",
        "webhook: {env: 'https://hooks.invalid/S3CRET'}",
        "webhook: {url: 'https://hooks.invalid/S3CRET'}",
        "heartbeat: {block: 'https://hooks.invalid/S3CRET'}",
        "email: {to: a@example.com, sender: b@example.com, host: mail, password: S3CRET}",
    ],
)
def test_a_credential_in_the_settings_is_refused_and_not_repeated(written):
    with pytest.raises(api.InputError, match=r"line 2: .*\{env: VARIABLE\}") as raised:
        parse_settings(f"alerts:\n  {written}")
    assert "S3CRET" not in str(raised.value)


def test_a_full_log_is_rotated_and_three_old_ones_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LOG_BYTES", 40)
    for number in range(12):
        files.append_to_log(tmp_path / "x.log", str(number))
    kept = {path.name: path.read_text().split()[1::2] for path in tmp_path.iterdir()}
    assert kept == {"x.log": ["10", "11"], "x.log.1": ["8", "9"], "x.log.2": ["6", "7"], "x.log.3": ["4", "5"]}
