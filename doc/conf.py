"""Sphinx settings. Build with `sphinx-build -W doc build/html`."""

import sklearn_segment

project = "sklearn-segment"
author = "The sklearn-segment developers"
copyright = "2026, the sklearn-segment developers"
release = sklearn_segment.__version__

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
html_theme = "furo"
html_title = project
templates_path = ["_templates"]
default_role = "literal"
myst_heading_anchors = 2
numpydoc_show_class_members = False
sphinx_gallery_conf = {
    "examples_dirs": "../examples/gallery",
    "gallery_dirs": "gallery",
    "download_all_examples": False,
    "write_computation_times": False,
}
