"""Compile the Cython modules. Everything else about the package is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Bounds checks, AddressSanitizer and UBSan: see .ci/sanitize.
CHECKED = os.environ.get("SKLEARN_SEGMENT_CHECKED_BUILD") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []

if sys.platform == "win32":
    FLAGS = ["/O2", "/std:c++17"]
elif CHECKED:
    FLAGS = ["-O1", "-g1", "-std=c++17", "-D_GLIBCXX_ASSERTIONS", *SANITIZERS]
    FLAGS.append("-DSEGMENT_NO_VECTORS")  # so that the portable kernel is tested as MSVC builds it
else:
    FLAGS = ["-O2", "-g0", "-std=c++17", "-fno-math-errno"]

# -O3 pays in these modules; elsewhere it only slows the build.
HOT = {"pieces", "constrained", "relaxed", "layer"}
PACKAGE = Path("sklearn_segment")

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=[(PACKAGE / "_solvers").as_posix(), source.parent.as_posix()],
        depends=[header.as_posix() for header in source.parent.glob("*.h")],
        extra_compile_args=FLAGS + (["-O3"] if source.stem in HOT and "-O2" in FLAGS else []),
        extra_link_args=SANITIZERS,
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython-checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
