"""Journeys in Chromium. All are in this module, so that they share one browser and one service."""

import csv
import json
import re
from contextlib import closing
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect
from sqlalchemy import delete

from app.cli.database import DATABASE_FILE
from app.examples import example_document
from app.model.checks import parse_case
from app.services.imports import case_file
from app.store.database import Database, sqlite_url
from app.store.models.access import KeyRow, SessionRow
from tests.support.accounts import ODD_NAMES, oddly_named
from tests.support.browsing import scrolls_sideways
from tests.support.jobs import SMALL_COST, eventually, small_case

UNIT = "Côte <img src=x onerror=alert(1)> %{y}"
ZONE = "=Trois-Rivières <b>&amp;"
PHONE = {"width": 375, "height": 700}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    ).first.click()


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path()


def upload_and_run(page, folder, name, demand):
    text = json.dumps(small_case(demand)).replace("the coal plant", UNIT).replace("town", ZONE)
    (workbook := folder / f"{name}.xlsx").write_bytes(case_file(parse_case(json.loads(text)), "xlsx"))
    page.goto("/cases/upload")
    page.get_by_label("Files", exact=True).set_input_files(workbook)
    page.get_by_label("Name of the case").fill(name)
    press(page, "Make the case")
    page.locator("main a[href$='/run']").first.click()
    expect(page.get_by_role("radio", name="Recommended")).to_be_checked()
    press(page, "Run")
    page.wait_for_url("**/result")


def test_from_a_workbook_to_a_result_a_comparison_and_downloads(page, tmp_path):
    upload_and_run(page, tmp_path, "Hiver <doux>", (100, 80))
    expect(page.locator("#headline")).to_contain_text(f"{SMALL_COST:,}")
    plants = page.locator("#chart-plants")
    plants.scroll_into_view_if_needed()
    expect(plants.locator(".chart-plot")).to_contain_text(UNIT)
    with download(page, "All tables (Excel)").open("rb") as file:
        cells = [cell for sheet in openpyxl.load_workbook(file) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == ZONE} == {"s"}
    assert UNIT in {cell.value for cell in cells}

    upload_and_run(page, tmp_path, "Hiver très froid", (110, 80))
    press(page, "Jobs")
    page.get_by_label("Search").fill("hiver")
    press(page, "Find")
    for name in ("Hiver <doux>", "Hiver très froid"):
        page.get_by_role("checkbox", name=name).check()
    press(page, "Compare the ticked jobs")
    press(page, "Compare")
    expect(page.locator("#headline")).to_contain_text("Hiver <doux>")
    rows = csv.DictReader(download(page, "Figures (CSV)").read_text("utf-8-sig").splitlines())
    assert [float(row["mean_cost"]) for row in rows] == pytest.approx([SMALL_COST, SMALL_COST + 10 * 50])


def test_a_job_is_watched_as_it_runs_and_cancelled_with_its_best_plan(page, site):
    case = example_document("first-plan")
    year = case["scenario_set"]  # with too many scenarios for a proof, so that it goes on
    year["horizon"]["steps"][0]["count"] *= 13
    year["series"]["demand"] *= 13
    year["uncertainty"]["stages"] *= 13
    options = {"stall_iterations": 10**6, "simulation_paths": 10, "threads": 1, "time_limit_seconds": 120}
    location = site.submit(case, method="sddp", options=options)
    page.goto(location.removeprefix("/v1"))
    expect(page.locator("#chart-bounds .scatterlayer .trace").first).to_be_attached()
    iteration = page.locator("[data-field=iteration] .value")
    expect(iteration).not_to_have_text(iteration.inner_text())
    press(page, "Cancel the job")
    expect(page.get_by_text("It kept the best plan")).to_be_visible()
    expect(page.get_by_role("link", name="Open the result")).to_be_visible()
    assert site.client.get(f"{location}/result").json()["termination"] == "cancelled"


@pytest.fixture
def _keyless_afterwards(site):
    yield
    with (
        closing(Database(sqlite_url(site.data_dir / DATABASE_FILE))) as database,
        database.write() as session,
    ):
        session.execute(delete(SessionRow))
        session.execute(delete(KeyRow))
    eventually(lambda: site.client.get("/v1/jobs").is_success)


@pytest.mark.usefixtures("_keyless_afterwards")
def test_a_key_is_made_and_signed_in_with_by_keyboard_on_a_phone(page):
    page.allowed.append("422")
    page.set_viewport_size(PHONE)
    page.goto("/keys")
    for key in ("Tab", "Enter", "Tab", "Tab", "Tab"):  # past the menu by the skip link, then the two tabs
        page.keyboard.press(key)
    expect(page.get_by_label("Name")).to_be_focused()
    page.keyboard.type("Zoë <night>\n")
    secret = page.locator(".secret").inner_text()
    assert not scrolls_sideways(page)
    press(page, "Sign out")
    expect(page.get_by_text("You are signed out.")).to_be_visible()

    page.goto("/jobs")
    expect(page.get_by_label("Key")).to_be_focused()
    page.keyboard.type("wrong\n")
    expect(page.get_by_label("Key")).to_have_accessible_description(re.compile("not known"))
    page.get_by_label("Key").fill(secret)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Jobs")
    expect(page.get_by_role("banner")).to_contain_text("Zoë <night>")
    assert page.evaluate("document.cookie") == ""
    for path in ("/", "/jobs", "/keys", "/keys/activity"):
        page.goto(path)
        assert not scrolls_sideways(page), path


def test_the_description_of_the_api_opens(page):
    page.goto("/docs")
    expect(page.get_by_text("Submit Job")).to_be_visible()


def test_charts_keep_odd_names_and_local_time_on_a_page_and_in_a_report(local_page, solve, tmp_path):
    page, case = local_page, oddly_named()
    clock_goes_back = {"start": "2030-10-26T23:00:00Z", "time_zone": "Europe/Paris"}
    case["scenario_set"]["horizon"] = clock_goes_back | {"steps": [{"count": 4, "hours": 1}]}
    page.goto(f"/jobs/{solve(case)}/result")
    plants = page.locator("#chart-plants")
    plants.scroll_into_view_if_needed()
    expect(plants.locator(".legendtext")).to_have_text([ODD_NAMES["dam"], ODD_NAMES["gas"]])
    hours = plants.locator("g.xtick").filter(has_text=":00")
    expect(hours).to_have_text(["01:0027 Oct CEST", "02:00", "02:0027 Oct CET", "03:00", "04:00"])
    area = plants.locator(".nsewdrag").bounding_box()

    def point_at(hour):
        page.mouse.move(area["x"] + area["width"] * hour / 4, area["y"] + 50, steps=2)

    point_at(1.9)
    expect(plants.locator(".hoverlayer")).to_contain_text("27 Oct 2030, 02:00 CEST to 02:00 CET")
    expect(plants.locator(".hoverlayer")).to_contain_text(f"{ODD_NAMES['gas']} : 20")
    page.mouse.down()
    point_at(2.6)
    page.mouse.up()
    expect(plants.locator("g.xtick")).to_have_text(["02:0027 Oct CET", "02:15", "02:30"])

    report = download(page, "Download the report").rename(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto(report.as_uri())
    page.pdf()
    expect(page.locator(".chart-plot:not([data-drawn])")).to_have_count(0)
    expect(page.locator("#chart-cost-by-kind .barlayer .point")).to_have_count(2)
    expect(page.get_by_role("heading", name=f"Storage in {ODD_NAMES['lake']}")).to_be_visible()
    data = download(page, "Download the data of Generation against demand as CSV").read_text("utf-8-sig")
    rows = [(row["start"][11:], round(float(row["demand_mw"]))) for row in csv.DictReader(data.splitlines())]
    assert rows[1:3] == [("02:00:00+02:00", 170), ("02:00:00+01:00", 190)]


def test_a_broken_upload_is_mended_and_settled_without_choosing_it_again(page, tmp_path):
    workbook = tmp_path / "broken.xlsx"
    workbook.write_bytes(case_file(parse_case(example_document("first-plan")), "xlsx"))
    sheets = openpyxl.load_workbook(workbook)
    units = sheets["thermal_units"]
    units["B2"], units["C3"] = "<b>vallée</b>", "1,500"
    sheets.save(workbook)
    page.goto("/cases/upload")
    page.get_by_label("Files", exact=True).set_input_files(workbook)
    expect(page.get_by_role("row", name="thermal_units 2 B2 zone")).to_contain_text("'<b>vallée</b>'")

    units["B2"] = "valley"
    sheets.save(workbook := tmp_path / "mended.xlsx")
    page.get_by_label("Files", exact=True).set_input_files(workbook)
    expect(page.get_by_role("alert")).to_contain_text("1 thing to mend")
    page.get_by_label("Decimal mark").select_option("point")
    page.get_by_label("Name of the case").press("Enter")
    press(page, "2 thermal units")
    expect(page.get_by_role("row", name="diesel")).to_contain_text("1,500")


def test_an_example_is_copied_changed_and_replanned(page, site):
    page.goto("/")
    press(page, "Open the example A first plan")
    press(page, "Copy and change")
    page.get_by_label("Name of the copy").fill(ZONE)
    press(page, "Make the copy")
    press(page, "gas")
    page.get_by_label("Name").fill(UNIT)
    page.get_by_label("Cost curve", exact=True).check()
    page.locator("[data-part='asset.cost_curve']").get_by_role("button", name="Add a row").click()
    for row, point in ((1, ("80", "400,5")), (2, ("0", "0"))):
        for column, text in zip(("Output", "Cost"), point, strict=True):
            page.get_by_label(f"Cost curve, row {row}: {column}").fill(text)
    page.locator("[data-part='asset.cost_curve']").get_by_label("Move this row up").last.click()
    press(page, "Save")
    expect(page.get_by_role("row", name=UNIT)).to_contain_text("60 and a curve")

    press(page, "Settings")
    page.get_by_label("Start").fill(f"{datetime.now(UTC) + timedelta(days=2):%Y-%m-%d}T00:00")
    press(page, "Save")
    expect(page.get_by_role("status")).to_have_text("Changed the horizon.")
    press(page, "Overview")
    press(page, "Replan on a schedule")
    press(page, "Make the replan")
    expect(page.get_by_role("heading", level=1)).to_have_text(ZONE)
    press(page, "Pause")
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    press(page, "Run now")
    expect(page.get_by_role("region", name="Runs")).to_contain_text("Succeeded")  # without a reload
    job = page.get_by_role("link", name="Open the plan").get_attribute("href").removesuffix("/result")
    curve = site.client.get(f"/v1{job}/case").json()["system"]["thermal_units"][UNIT]["cost_curve"]
    assert curve == [{"output_mw": 0, "cost_per_hour": 0}, {"output_mw": 80, "cost_per_hour": 400.5}]
    press(page, "Delete the replan")
    expect(page.get_by_role("status")).to_contain_text("The replan is deleted")
