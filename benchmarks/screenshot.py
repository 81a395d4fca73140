"""The README's picture of an HTML report, taken again into docs/images. It needs Chromium."""

import shutil
import tempfile
from pathlib import Path

from common import ROOT, run
from playwright.sync_api import sync_playwright

PROBLEM = ROOT / "topologies/coronet.yaml", "--requests", ROOT / "scenarios/coronet-demands.yaml"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder, "report.html")
        run("plan", *PROBLEM, "--equipment", ROOT / "scenarios/transceivers.yaml", "-o", report)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 1180})
        page.goto(report.as_uri())
        page.screenshot(path=ROOT / "docs/images/report.png")


if __name__ == "__main__":
    main()
