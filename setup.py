"""Hands the C extension to setuptools; everything else is in pyproject.toml."""

from setuptools import setup

setup(
    cffi_modules=["objectives/_native/build.py:builder"],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},  # one wheel for every supported Python
)
