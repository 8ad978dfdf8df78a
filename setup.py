"""Builds the compiled search. It is optional, so the install goes on where there is no compiler."""

from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

NATIVE = Path("smef_exact/search/native")

search = Pybind11Extension(
    "smef_exact.search.native.compiled",
    [(NATIVE / "compiled.cpp").as_posix()],
    depends=sorted(header.as_posix() for header in NATIVE.glob("*.hpp")),
    cxx_std=17,
    # Fused floating-point steps would make the annealing differ between processors.
    extra_compile_args=["-O3", "-ffp-contract=off"],
    optional=True,
)
setup(ext_modules=[search])
