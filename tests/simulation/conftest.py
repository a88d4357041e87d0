import pytest

from objectives._native._kernel import lib


@pytest.fixture(params=["avx512", "avx2", "scalar"])
def cpu_path(request, monkeypatch):
    """The decoders have one path more than the other kernels."""
    if request.param == "avx512" and not lib.la_has_avx512():
        pytest.skip("the CPU has no AVX-512")
    monkeypatch.setenv("ANNEAL_AVX512", str(int(request.param == "avx512")))
    monkeypatch.setenv("ANNEAL_SCALAR", str(int(request.param == "scalar")))
    return request.param
