import json
import re
import shutil
import subprocess

import pytest

import modc

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")
# The report stands in frames, since a headless window has a least width.
FRAMES = """<script>
const found = {};
function measure(frame) {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const link = all('.index li').find(entry => entry.firstChild.textContent == 'K_em').querySelectorAll('a')[1];
  frame.contentWindow.location.hash = link.hash;
  const target = page.querySelector(':target');
  const reached = target.checkVisibility() && target.textContent.includes('K_em');
  all('details').forEach(details => details.open = true);
  const strips = all('figure:has(.strip)').map(panel => [...panel.querySelectorAll('.strip')].map(box));
  found[frame.width] = {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    panels: all('svg').filter(svg => box(svg).width > 150).length,
    formulas: all('.formula').length,
    clipped: all('math').filter(piece => box(piece).right > page.documentElement.clientWidth).length,
    strips: Math.max(...strips.map(rows => rows.length)),
    overlaps: strips.filter(rows => rows.some((row, k) => k && row.top < rows[k - 1].bottom - 1)).length,
    fetched: frame.contentWindow.performance.getEntriesByType('resource').length,
    reached,
  };
  document.title = JSON.stringify(found);
}
</script>
<iframe src="out/report.html" width="380" height="800" onload="measure(this)"></iframe>
<iframe src="out/report.html" width="1300" height="800" onload="measure(this)"></iframe>"""


@pytest.fixture
def measured(write, tmp_path):
    def narrow_and_wide():
        flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--allow-file-access-from-files"]
        command = [BROWSER, *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
        page = subprocess.run(
            [*command, write(FRAMES, "frames.html").as_uri()], capture_output=True, text=True, timeout=120
        )
        found = json.loads(re.search(r"<title>(.*)</title>", page.stdout)[1])
        return found["380"], found["1300"]

    return narrow_and_wide


def test_the_report_draws_its_figures_and_fits_the_window(measured):
    modc.run("mistak_ozkan.mod", defines={"horizon": 60}, out="out")
    for page in measured():
        assert (page["overflow"], page["fetched"], page["reached"]) == (0, 0, True)
        assert page["panels"] >= 12


def test_a_comparison_of_six_variants_is_readable_narrow_and_wide(measured):
    cases = ("baseline", "fof", "supply_chains", "final_goods", "ces", "cobb_douglas")
    assert not modc.compare(
        "mistak_ozkan.mod", *cases, variant="hike", defines={"horizon": 60}, jobs=1, out="out"
    ).failures
    for page in measured():
        assert (page["overflow"], page["clipped"], page["overlaps"], page["fetched"]) == (0, 0, 0, 0)
        assert (page["strips"], page["reached"]) == (6, True)
        assert page["formulas"] >= 20
