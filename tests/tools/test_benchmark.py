import re
import subprocess
import sys

from environment import ROOT
from evaclab.models import MODELS


def test_the_benchmark_has_a_row_for_mesa_and_for_each_model_and_backend():
    command = [sys.executable, ROOT / "tools" / "benchmarks" / "speed.py", "--rounds", "1", "--seconds", "0.001"]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = re.findall(r"([\w-]+) +(Mesa|numpy|numba) +[\d,]+ +[\d.]+", out)
    assert rows == [("field", "Mesa"), *((name, backend) for name in MODELS for backend in ("numpy", "numba"))]
