"""What the scripts that drive the compiler directly have in common."""

import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CXX = os.environ.get("CXX", "g++")
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
INCLUDE_ROOTS = [ROOT / "include", *sorted(ROOT.glob("adapters/*/include"))]
FLAGS = ["-std=c++20", *(f"-I{path}" for path in INCLUDE_ROOTS), f"-I{ROOT}/tests", "-isystem", "/usr/include/postgresql",
         *shlex.split(os.environ.get("CXXFLAGS", ""))]


def compile_with(*arguments):
    """Runs the compiler, and returns whether it succeeded and what it printed."""
    result = subprocess.run([CXX, *FLAGS, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            text=True, env={**os.environ, "LC_ALL": "C"}, check=False)
    return result.returncode == 0, result.stdout
