"""Imports point one way, as doc/contributing.md says."""

import re
from pathlib import Path

import sklearn_segment

LAYERS = [
    {"_cli"},
    {"labeling"},
    {"genomics"},
    {"io", "plotting", "datasets"},
    {"_estimators"},
    {"_compat"},
    {"_problems"},
    {"penalty"},
    {"metrics"},
    {"_data"},
    {"_solvers"},
]
DEPTH = {folder: depth for depth, folders in enumerate(LAYERS) for folder in folders}


def test_no_folder_imports_from_one_above():
    package, upward = Path(sklearn_segment.__file__).parent, set()
    for file in package.glob("*/**/*"):
        *folders, _ = file.relative_to(package).parts
        if file.suffix in (".py", ".pyx", ".pxd"):
            outside = rf"^ *from \.{{{len(folders) + 1}}}(\w+)"
            for target in re.findall(outside, file.read_text(encoding="utf-8"), re.MULTILINE):
                if DEPTH.get(target, len(LAYERS)) < DEPTH[folders[0]]:
                    upward.add((file.name, target))
    assert upward == {("segmentation.py", "plotting"), ("segmentation.py", "_problems")}
