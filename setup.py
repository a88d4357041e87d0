"""Hands the C extension to setuptools; everything else is in pyproject.toml."""

import sysconfig

from setuptools import setup

# One wheel serves every supported Python but the free-threaded ones, which have no limited API.
is_free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
setup(
    cffi_modules=["objectives/_native/build.py:builder"],
    options={} if is_free_threaded else {"bdist_wheel": {"py_limited_api": "cp311"}},
)
