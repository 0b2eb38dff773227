"""The page, driven in a real browser."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import LabeledOptimalPartitioning, Signal
from sklearn_segment.datasets import make_peaks
from sklearn_segment.labeling import LabelingPage

from browsing import Tab, chromium_path, served

pytest.importorskip("bokeh")


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if (path := chromium_path()) is None:
        pytest.skip("no chromium is on the path, or named by $SKLEARN_SEGMENT_BROWSER")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def steps(seed=0):
    return np.random.default_rng(seed).normal(np.repeat([0, 5, 1], [300, 400, 300]))


def test_changes_from_the_first_label_to_the_command(browser, command, tmp_path):
    pd.DataFrame({"a": steps(), "b": steps(1)}).to_csv("x.csv", index=False)
    with served("x.csv", "--labels", "y.csv") as (process, url):
        tab = Tab(browser, url)
        assert tab.events() == [[300, 300], [700, 700]]
        assert "Drag across" in tab.text("#message")
        tab.drag(450, 550)
        assert [450 < change < 551 for change, _ in tab.events()].count(True) == 1
        assert "gets 1 wrong" in tab.text("#summary") or len(tab.events(1)) > 2
        tab.press("Control+z")
        assert tab.events() == [[300, 300], [700, 700]]

        tab.drag(250, 350)
        tab.press("1")
        tab.drag(650, 750, panel=1)
        assert not any(650 < change < 750 for change, _ in tab.events(1))
        tab.drag(200, 400)
        assert "conflict" in tab.text("#message")
        tab.drag(350, 420)  # by its edge
        tab.page.reload()
        tab.settle()
        assert tab.page.locator(".label").count() == 2
        assert "Cross-validated error" in tab.text("#summary")
        shown = [[change for change, _ in tab.events(panel)] for panel in (0, 1)]
        with tab.page.expect_download() as download:
            tab.page.click("text=Model")
        assert pickle.loads(download.value.path().read_bytes()).penalty == "learn"
        assert all(each.startswith((url, "blob:")) for each in tab.requests)
        process.kill()
        tab.page.wait_for_selector("text=The server does not answer")
    saved = pd.read_csv("y.csv")
    assert saved[["signal", "annotation"]].to_numpy().tolist() == [
        ["a", "1change"],
        ["b", "0changes"],
    ]
    np.testing.assert_allclose(saved[["start", "end"]], [[250, 420], [650, 750]], atol=2)
    segments = pd.read_csv(io.StringIO(command("changepoints x.csv --labels y.csv").out))
    assert [own["start"].tolist()[1:] for _, own in segments.groupby("signal")] == shown


def test_peaks_from_the_first_label_to_the_command(browser, command):
    (x,), _, (truth,) = make_peaks(1, return_truth=True, random_state=0)
    table = pd.DataFrame({"chrom": "chr1", "start": x.positions, "end": x.positions + x.weights})
    table.assign(value=x.values).astype({"end": int}).to_csv(
        "x.bg", sep="\t", header=False, index=False
    )
    with served("x.bg", "--labels", "y.bed", "--peaks") as (process, url):
        tab = Tab(browser, url)
        before = tab.events()
        tab.press("1")
        tab.drag(*truth[0] + [-300, 300])
        assert len(tab.events()) < len(before)
        tab.page.click("#undo")
        tab.settle()
        assert tab.events() == before
        tab.drag(200, 1500)
        tab.click(800)
        tab.press("2")
        assert tab.events()[0][0] < 1500
        tab.press("Delete")
        tab.press("3")
        tab.drag(*truth[1, 0] + [-400, 400])
        tab.page.reload()
        tab.settle()
        shown = tab.events()
        process.kill()
    assert pd.read_csv("y.bed", sep="\t", header=None)[3].tolist() == ["peakStart"]
    lines = command("peaks x.bg --labels y.bed").out.splitlines()
    assert [[int(cell) for cell in line.split()[1:3]] for line in lines] == shown


def test_going_zooming_and_the_next_region_in_a_notebook(browser):
    times = pd.date_range("2026-01-01", periods=1000, freq="h", tz="Europe/Paris")
    signals = [Signal(steps(), positions=times, name="first"), Signal(steps()[:800], name="second")]
    with LabelingPage(signals) as page:
        tab = Tab(browser, page.url)
        tab.go("2026-01-13 to 2026-01-14")
        assert tab.region() == [each.timestamp() * 1000 for each in times[[288, 312]]]
        tab.drag(*(each.timestamp() * 1000 - 1e6 for each in times[[296, 305]]))
        assert page.labels[0].to_numpy().tolist() == [[times[296], times[305], "1change"]]
        tab.go("nowhere")
        assert "is no signal" in tab.text("#message")
        tab.go("second")
        tab.press("+")
        assert tab.region() == [200, 600]
        tab.press("n")
        tab.page.wait_for_selector(".suggested")
        tab.press("2")
        assert sum(map(len, page.labels)) == 2
        assert isinstance(page.model, LabeledOptimalPartitioning)
        assert page.url in page._repr_html_()


def test_a_name_stays_text(browser):
    name = "<img src=x onerror=\"document.title='ran'\"><b>bold</b>"
    with LabelingPage(Signal(steps(), name=name), [(0, 1000, 0), (10, 20, 0)]) as page:
        tab = Tab(browser, page.url)
        assert tab.text("h2").startswith(name)
        assert tab.page.locator("img, b").count() == 0
        assert tab.page.title() != "ran"


def test_a_second_tab_follows_the_first(browser):
    with LabelingPage(steps()) as page:
        first, second = Tab(browser, page.url), Tab(browser, page.url)
        first.drag(250, 350)
        second.drag(650, 750)
        first.settle()
        assert first.page.locator(".label").count() == len(page.labels) == 2
