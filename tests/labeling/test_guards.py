"""The page's server answers only the holder of its address."""

import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest

from sklearn_segment.labeling import LabelingPage

pytest.importorskip("bokeh")

LABEL = json.dumps({"signal": 0, "start": 2, "end": 8, "kind": "1change"})


@pytest.fixture
def page():
    with LabelingPage(np.arange(20.0)) as page:
        yield page


def status(page, path, body=None, **headers):
    address = urlsplit(page.url)
    connection = HTTPConnection(address.netloc, timeout=10)
    try:
        connection.request(
            "POST" if body else "GET", path.replace("/SECRET/", address.path), body, headers
        )
        return connection.getresponse().status
    finally:
        connection.close()


def test_it_listens_on_loopback_and_answers_its_address(page):
    assert {each.getsockname()[0] for each in page._server.sockets} == {"127.0.0.1"}
    assert (status(page, "/SECRET/"), status(page, "/SECRET/edit", LABEL)) == (200, 200)
    assert len(page.labels) == 1


@pytest.mark.parametrize(
    ("start", "headers"),
    [
        ("/", {}),
        ("/guess/", {}),
        ("/SECRET/", {"Host": "example.test"}),
        ("/SECRET/", {"Origin": "http://example.test"}),
        ("/SECRET/", {"Origin": "null"}),
    ],
)
def test_others_are_refused(page, start, headers):
    for name, body in [("", None), ("page.js", None), ("model.pkl", None), ("edit", LABEL)]:
        assert status(page, start + name, body, **headers) == 403
    assert len(page.labels) == 0


@pytest.mark.parametrize(
    "name", ["../_server.py", "%2e%2e/_server.py", "static/page.js", "_refresh"]
)
def test_no_request_names_a_file_or_a_private_method(page, name):
    assert status(page, f"/SECRET/{name}") == status(page, f"/SECRET/{name}", "{}") == 404


@pytest.mark.parametrize(
    "body", ["[]", "{", '{"signal": 0}', '{"signal": -1}', LABEL.replace("8", "NaN")]
)
def test_a_bad_request_changes_nothing(page, body):
    assert status(page, "/SECRET/edit", body) in (400, 409)
    assert len(page.labels) == 0


def test_a_large_request_is_refused(page):
    assert status(page, "/SECRET/edit", " ", **{"Content-Length": str(1 << 20)}) == 400
