import re
import shutil
import subprocess

import pytest

import modc

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
# The report stands in a frame, since a headless window has a least width.
FRAME = """<iframe src="out/report.html" style="width: {width}px; height: 800px" onload="
  const page = this.contentDocument.documentElement;
  const panels = [...page.querySelectorAll('svg')].filter(svg => svg.getBoundingClientRect().width > 150);
  document.title = [page.scrollWidth - page.clientWidth, panels.length].join(' ')"></iframe>"""


@pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")
@pytest.mark.parametrize("width", [380, 1300])
def test_the_report_draws_its_figures_and_fits_the_window(width, write, tmp_path):
    modc.run("mistak_ozkan.mod", defines={"horizon": 60}, out="out")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--allow-file-access-from-files"]
    command = [BROWSER, *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    page = subprocess.run(
        [*command, write(FRAME.format(width=width), "frame.html").as_uri()], capture_output=True, text=True, timeout=120
    )
    overflow, panels = map(int, re.search(r"<title>(.*)</title>", page.stdout)[1].split())
    assert overflow == 0
    assert panels >= 12
