"""The labeling page in headless Chromium: from the pointer to the frame that shows its effect."""

import shutil
from typing import Any

import numpy as np

from sklearn_segment import LabeledOptimalPartitioning, LabeledPeakSegmenter
from sklearn_segment.labeling import LabelingPage

from .measure import Rows
from .workloads import CHR3, chr3, simulated

# Two frames after the page has its answer, Bokeh has painted.
_TIMER = """([name, n]) => { window.taken = new Promise(done => {
    const start = event => {
        const sent = performance.now();
        const taken = () => done(performance.now() - event.timeStamp);
        const drawn = ({detail}) => {
            if (detail.asked >= sent && detail.n_labels >= n)
                requestAnimationFrame(() => requestAnimationFrame(taken));
        };
        document.addEventListener("drawn", drawn);
    };
    document.addEventListener(name, start, {once: true, capture: true});
}); }"""


def _timed(tab: Any, event: str, action: Any, n_labels: int = 0) -> float:
    tab.evaluate(_TIMER, [event, n_labels])
    action()
    return tab.evaluate("window.taken")


def latencies() -> Rows:
    if (chromium := shutil.which("chromium")) is None:
        return
    from playwright.sync_api import sync_playwright

    cases = [("seg1000", simulated("seg1000"), LabeledOptimalPartitioning("learn"), "3")]
    if CHR3.exists():
        cases.append(("H3K27ac-chr3", chr3(), LabeledPeakSegmenter("learn"), "2"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, signal, segmenter, key in cases:
            with LabelingPage(signal, segmenter=segmenter) as page:
                tab, edits = browser.new_page(viewport={"width": 1280, "height": 720}), []
                tab.goto(page.url)
                tab.wait_for_selector("body[data-busy=false]")
                tab.keyboard.press(key)
                for x in range(200, 1100, 100):  # the next while the last is still being learned
                    tab.mouse.move(x, 300)
                    tab.mouse.down()
                    tab.mouse.move(x + 8, 300)
                    edits.append(_timed(tab, "pointerup", tab.mouse.up, len(edits) + 1))
                    tab.wait_for_timeout(700)
                assert len(page.labels) == len(edits)
                zooms = [
                    _timed(tab, "wheel", lambda by=by, tab=tab: tab.mouse.wheel(0, by))
                    for by in [-200] * 10 + [200] * 10
                ]
                tab.close()
            yield {"signal": name} | {
                f"{action}, ms": f"{np.median(times):.0f} (at most {max(times):.0f})"
                for action, times in [("label", edits), ("zoom", zooms)]
            }
