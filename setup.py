"""Compile the Cython modules. Everything else about the package is in pyproject.toml."""

import os
import runpy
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

PACKAGE = Path("sklearn_segment")
SOLVERS = PACKAGE / "_solvers"
TOLERANCES = SOLVERS / "core" / "tolerances.py"
SHARED = "sklearn_segment._cyutility"  # Cython's own runtime, compiled once for all modules

# Optimizing takes most of the build, so it goes where the time is spent.
HOT = ["general", "relaxed", "vector_layer", "rbf", "cpop", "arc_layer"]
COLD = ["crops", "exact", "solver", "relay", "layer", "equal_means", "summits"]
BASELINES = ["cdpa", "bottom_up"]
LEVELS = dict.fromkeys(HOT, "-O3") | dict.fromkeys(COLD + BASELINES, "-O1")
MACROS = [
    (f"SEGMENT_{name}", repr(value))
    for name, value in runpy.run_path(str(TOLERANCES)).items()
    if name.isupper()
]


def extension(source: Path) -> Extension:
    level = [LEVELS[source.stem]] if source.stem in LEVELS and "-O2" in FLAGS else []
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=[SOLVERS.as_posix()],
        define_macros=MACROS,
        depends=[each.as_posix() for each in (TOLERANCES, *SOLVERS.rglob("*.h"))],
        extra_compile_args=FLAGS + level,
        extra_link_args=SANITIZERS,
    )


if __name__ == "__main__":  # and not in the processes that cythonize
    sources = sorted(PACKAGE.rglob("*.pyx"), key=lambda source: LEVELS.get(source.stem) != "-O3")
    flags = [] if sys.platform == "win32" else ["-O1", "-g0"]
    shared = Extension(SHARED, [f"{PACKAGE}/_cyutility.c"], extra_compile_args=flags)
    setup(
        ext_modules=cythonize(
            [*map(extension, sources), shared],
            build_dir="build/cython-checked" if CHECKED else "build/cython",
            shared_utility_qualified_name=SHARED,
            nthreads=min(os.cpu_count() or 1, 4) if sys.platform == "linux" else 0,
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "binding": False,
                "optimize.unpack_method_calls": False,
            },
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
