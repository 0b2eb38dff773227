import os

import numpy as np
import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture
def rng():
    return np.random.default_rng(int(os.environ.get("SKLEARN_SEGMENT_TEST_SEED", "0")))


@pytest.fixture(params=["avx512", "avx2", "portable"])
def simd(request, monkeypatch):
    """Each kernel in turn; one that the processor lacks falls back on the next."""
    monkeypatch.setenv("SKLEARN_SEGMENT_SIMD", request.param)
