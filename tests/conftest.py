import os

import numpy as np
import pytest

from sklearn_segment._cli import main
from sklearn_segment._solvers.partition.vector.vector_layer import instruction_set

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture
def rng():
    return np.random.default_rng(int(os.environ.get("SKLEARN_SEGMENT_TEST_SEED", "0")))


@pytest.fixture(params=["avx512", "avx2", "portable"])
def simd(request, monkeypatch):
    """Each kernel in turn."""
    monkeypatch.setenv("SKLEARN_SEGMENT_SIMD", request.param)
    if instruction_set() != request.param:
        pytest.skip(f"this processor or build has no {request.param}")


@pytest.fixture
def write(tmp_path):
    def write(content, name="file.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder. Gives its standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(line, *words, status=0):
        assert main([*line.split(), *map(str, words)]) == status
        return capsys.readouterr()

    return run
