"""A newcomer's path through MLflow's UI, in a real browser."""

import os
import re
import shutil
import signal
from urllib.parse import urlsplit

import pytest

from tests.sweeping import ADSEL, free_port, start

pytestmark = pytest.mark.ui

QUIET = "gpu quic background-networking component-update sync"
POLICIES = [{"name": "vi-cor", "horizon": [2, 3]}, "random", "ucb1"]
COMPARED = ["ucb1 · synthetic", "vi-cor horizon=3 · synthetic"]


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    browser = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert browser, "install chromium, or name a browser of its family in CHROMIUM"
    flags = ["--no-first-run", *(f"--disable-{feature}" for feature in QUIET.split())]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser, args=flags)
        page = chromium.new_page(viewport={"width": 1900, "height": 1000})
        page.set_default_timeout(60_000)
        yield page


@pytest.fixture
def results(sweep):
    return sweep(policies=POLICIES)


@pytest.fixture
def link(results, out):
    ui = start([*ADSEL, "ui", "--out", out, "--port", free_port()])
    try:
        yield ui.stdout.readline().split()[0]
    finally:
        ui.send_signal(signal.SIGTERM)
        ui.communicate(timeout=30)


def test_the_link_lands_on_ranked_runs_that_can_be_compared(results, link, page):
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    page.goto(link)
    page.get_by_role("columnheader", name="horizon").first.wait_for()
    scores = page.locator('[role=gridcell][col-id*="score"]').filter(has_text=re.compile(r"\d"))
    scores.nth(3).wait_for()
    cells = sorted(scores.all(), key=lambda cell: cell.bounding_box()["y"])
    ranked = results.groupby(["policy", "params"])["score"].mean().sort_values(ascending=False)
    assert [float(cell.inner_text()) for cell in cells] == pytest.approx(list(ranked), abs=0.01)

    for name in COMPARED:
        page.get_by_role("row").filter(has_text=name).get_by_label("row selection").check()
    page.get_by_role("button", name="Compare").click()
    page.get_by_text("Comparing 2 Runs").first.wait_for()
    page.get_by_role("link", name="cumulative_payoff").click()
    for name in COMPARED:
        page.get_by_text(f"{name} (cumulative_payoff)").wait_for()
    curves = page.locator("path.js-line")
    curves.nth(1).wait_for()
    assert len({curve.get_attribute("d") for curve in curves.all()}) == len(COMPARED)
    assert hosts - {None} == {"127.0.0.1"}
