"""Take the README's pictures from the demo, in a real browser. `make pictures` runs this."""

import io
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

HERE = Path(__file__).resolve().parent
ADSEL = [sys.executable, "-m", "adsel"]
PUBLISHER, ADVERTISER = "synthetic_report.csv", "synthetic_budget.csv"
COMPARED = ["vi-cor-split", "ucb1-normal ·", "logged ·"]  # how the names of the runs begin
WIDTH, SCALE = 1150, 1.5  # of the window, in CSS pixels; the picture's pixels to each of those
QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]


@contextmanager
def browser_page() -> Iterator[Page]:
    """Open a headless Chromium, with its background traffic turned off."""
    browser = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not browser:
        sys.exit("Install chromium, or name a browser of its family in CHROMIUM.")
    flags = ["--no-first-run", "--disable-lcd-text", *(f"--disable-{name}" for name in QUIET)]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser, args=flags)
        page = chromium.new_page(
            viewport={"width": WIDTH, "height": 800}, device_scale_factor=SCALE
        )
        page.set_default_timeout(60_000)
        yield page


@contextmanager
def mlflow_link(folder: Path) -> Iterator[str]:
    """Run `adsel ui` in the folder, and yield the link that it prints."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*ADSEL, "ui", "--port", str(port)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as ui:
        try:
            yield ui.stdout.readline().split()[0]
        finally:
            ui.terminate()


def save(page: Page, name: str, **clip: float) -> None:
    """Save that part of the page. A palette of 256 colours keeps the file small."""
    picture = Image.open(io.BytesIO(page.screenshot(clip=clip, full_page=True))).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(HERE / name, optimize=True)
    print(f"Wrote {name}")


def take_top(page: Page, html: Path, down_to: str, name: str) -> None:
    """Save a page from its top to the end of the first element that `down_to` selects."""
    page.goto(html.as_uri())
    box = page.locator(down_to).first.bounding_box()
    save(page, name, x=0, y=16, width=WIDTH, height=box["y"] + box["height"])


def take_comparison(page: Page, link: str) -> None:
    """Compare some policies' runs in MLflow, and save the chart of their cumulative payoffs."""
    page.set_viewport_size({"width": 1900, "height": 1600})  # the list draws only rows in view
    page.goto(link)
    for name in COMPARED:
        row = page.get_by_role("row").filter(has_text=name)
        row.get_by_label("row selection").check()
    page.get_by_role("button", name="Close").last.click()  # the assistant's panel
    page.get_by_role("button", name="Compare").click()
    page.get_by_role("button", name="sidebar").click()
    page.set_viewport_size({"width": WIDTH, "height": 900})
    page.get_by_role("link", name="cumulative_payoff").click()
    page.locator("path.js-line").nth(len(COMPARED) - 1).wait_for()
    page.mouse.move(0, 0)
    page.wait_for_timeout(2000)  # for the chart to take its final size
    save(page, "mlflow.png", x=0, y=0, width=WIDTH, height=482)


def main() -> None:
    """Run the demo on copies of its reports, so that no page shows a folder."""
    with tempfile.TemporaryDirectory() as temporary, browser_page() as page:
        folder = Path(temporary)
        for report in PUBLISHER, ADVERTISER:
            shutil.copy(HERE.parents[1] / "sweeps" / report, folder)
        for command in (
            ["next", ADVERTISER, "--html", "advice.html"],
            ["sweep", "--data", PUBLISHER, "--placement", "none"],
        ):
            subprocess.run([*ADSEL, *command], cwd=folder, check=True)
        take_top(page, folder / "advice.html", "figure", "advice.png")
        take_top(page, folder / "adsel-out/synthetic_report/report.html", "figure", "report.png")
        with mlflow_link(folder) as link:
            take_comparison(page, link)


if __name__ == "__main__":
    main()
