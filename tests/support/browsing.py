"""The labeling page in a headless browser."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager


def chromium_path():
    names = [
        os.environ.get("SKLEARN_SEGMENT_BROWSER", "chromium"),
        "chromium-browser",
        "google-chrome",
    ]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def served(*words):
    """The process of the command, and the address that it prints."""
    line = [sys.executable, "-m", "sklearn_segment", "label", "--no-browser", *map(str, words)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


class Tab:
    def __init__(self, browser, url):
        self.page = browser.new_page(viewport={"width": 1200, "height": 640})
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(url)
        self.settle()

    def settle(self):
        """Until all that was asked for is drawn, and nothing is being learned."""
        self.page.wait_for_timeout(350)
        self.page.wait_for_selector("body[data-busy=false]", timeout=60_000)
        assert not self.errors

    def region(self):
        return [float(each) for each in self.page.url.partition("#")[2].split(",")[1:]]

    def pixel(self, place, panel=0):
        box, (low, high) = self.page.locator(".frame").nth(panel).bounding_box(), self.region()
        return box["x"] + box["width"] * (place - low) / (high - low), box["y"] + box["height"] / 2

    def drag(self, start, end, panel=0):
        self.page.mouse.move(*self.pixel(start, panel))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(end, panel), steps=3)
        self.page.mouse.up()
        self.settle()

    def click(self, place, panel=0):
        self.page.mouse.click(*self.pixel(place, panel))

    def press(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def go(self, text):
        self.page.fill("#goto", text)
        self.press("Enter")

    def events(self, panel=0):
        return json.loads(self.page.locator(".panel").nth(panel).get_attribute("data-events"))

    def text(self, selector):
        return self.page.inner_text(selector)
