"""The examples in docstrings, the manual and the README, and the reproduction of a paper."""

import doctest
import importlib
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from real_data import lopart, reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("doc/*.md"))]
MODULES = [
    "",
    ".datasets",
    ".io",
    ".labeling",
    ".metrics",
    ".model_selection",
    ".penalty",
    ".plotting",
    ".preprocessing",
]


def failures_in(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    return (
        doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
        .run(test)
        .failed
    )


@pytest.mark.parametrize("suffix", MODULES)
def test_docstrings(suffix):
    module = importlib.import_module(f"sklearn_segment{suffix}")
    for name in module.__all__:
        item = getattr(module, name)
        texts = [item.__doc__, *(getattr(item, m).__doc__ or "" for m in vars(item) if m[0] != "_")]
        assert item.__doc__
        assert sum(failures_in(text, name, vars(module) | {"np": np}) for text in texts) == 0


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_pages(page, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    assert failures_in(re.sub(r"(?m)^```.*", "", page.read_text("utf-8")), page.name, {}) == 0


def test_the_lopart_paper_is_reproduced():
    lopart()
    keys = ["test_fold", "model", "penalty"]
    expected = reference("lopart-accuracy.csv").set_index(keys)
    counts, totals = runpy.run_path(ROOT / "examples/papers/lopart.py")["reproduce"]()
    assert list(counts.values()) == [719, 107, 0, 780, 46, 324, 502]
    totals = totals.set_index(keys).loc[expected.index]
    np.testing.assert_array_equal(totals[["fp", "fn"]], expected[["fp", "fn"]])
    np.testing.assert_allclose(totals["auc"], expected["auc"], atol=1e-4)
