"""The report in Chromium: offline, drawn, printable, and with users' text left as text."""

import shutil

import pytest

from loadbook.report.html import write_report

SHOWN = "article:not([hidden])"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def report(plant_release, odd_name):
    release = plant_release(("north", odd_name), extra_mwh=450)
    write_report(release, plant_release(("north", odd_name)))
    return release.report


@pytest.fixture
def page(browser, report):
    """Fails any test during which the page raised an error, or asked for anything but itself."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 800})
    page = context.new_page()
    page.set_default_timeout(120_000)
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.goto(report.as_uri())
    yield page
    context.close()
    assert errors == []
    assert [url.split("#")[0] for url in requests] == [report.as_uri()]


def open_territory(page, name):
    page.locator(".sortable").get_by_role("link", name=name).click()
    page.wait_for_selector(f'{SHOWN}[data-page^="forecast-"] .main-svg')


def test_a_territory_opens_with_values_on_hover_and_by_month(page):
    page.get_by_role("button", name="Sales, GWh").click()
    assert page.locator(".sortable tbody td:nth-child(4)").all_inner_texts() == ["443", "227"]
    open_territory(page, "north")
    assert page.locator(f"{SHOWN} h1").inner_text() == "north"
    figure = page.locator(f"{SHOWN} figure").first
    assert figure.locator(".ytitle").text_content() == "GWh a year"
    figure.locator(".nsewdrag").hover(force=True)
    figure.locator(".hoverlayer .legend").wait_for()
    assert "Forecast : 209.4" in figure.locator(".hoverlayer").text_content()  # 204 + 6 x 0.9 in 2024
    figure.get_by_role("button", name="Monthly", exact=True).click()
    assert figure.locator(".ytitle").text_content() == "GWh a month"
    page.go_back()
    page.wait_for_selector(f'{SHOWN}[data-page="forecast"]')


def test_printing_draws_every_chart_and_text_stays_text(page, odd_name):
    open_territory(page, odd_name)
    figures, drawn = page.locator(f"{SHOWN} figure"), page.locator(f"{SHOWN} .js-plotly-plot")
    assert 0 < drawn.count() < figures.count()
    assert page.pdf().startswith(b"%PDF")
    assert drawn.count() == figures.count()
    assert page.locator("details[open]").count() == 0

    assert page.locator(f"{SHOWN} h1").inner_text() == odd_name
    assert odd_name in page.locator("#territory option").all_inner_texts()
    assert odd_name in page.locator(f"{SHOWN} .legend button").all_text_contents()
    assert odd_name[:43] + "…" in page.locator(f"{SHOWN} .ytick text").all_text_contents()
    assert page.locator("img, b").count() == 0
    assert page.evaluate("window.ran") is None


def test_the_report_is_small_enough_to_send(report):
    assert report.stat().st_size < 10_000_000


def test_a_large_portfolios_pages_load_from_beside_its_summary(browser, plant_release, monkeypatch):
    monkeypatch.setattr("loadbook.report.html.MOST_TERRITORIES_IN_ONE_FILE", 1)
    monkeypatch.setattr("loadbook.report.html.PAGES_A_PART", 1)
    release = plant_release(("north", "south"), load=False)
    write_report(release, None)
    (release.folder / "report-pages" / "1.js").unlink()
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(release.report.as_uri())
        open_territory(page, "south")
        assert "forecast at 432 GWh in 2025" in page.locator(SHOWN).inner_text()
        page.locator("#territory").select_option(label="north")
        page.get_by_text("This page is in report-pages/1.js").wait_for()
