"""The speed of QAM, of a decoder in C called through Python, and of the encoder.

Run as `python -m experiments.links`. It needs a C compiler. Each figure is a ratio within one run.
"""

import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np

from objectives import Code, Decoder, decode, simulate

PAGE = Path(__file__).parents[1] / "docs/own-decoder.md"


def seconds(call: Callable[[], object]) -> float:
    def once() -> float:
        began = time.perf_counter()
        call()
        return time.perf_counter() - began

    return min(once() for _ in range(3))


def modulation(decoder: Decoder, points: tuple[float, float]) -> None:
    code, speeds = Code.load("wifi:648,1/2"), []
    for name, at in zip(("bpsk", "64qam"), points, strict=True):
        how: Any = {"decoder": decoder, "errors": None, "frames": 40_000, "threads": 1, "seed": 1}
        runs = [simulate(code, "awgn", at, modulation=name, **how).points[0] for _ in range(3)]
        speeds.append(runs[0].frames / min(run.seconds for run in runs))
        print(f"  {name} at {at} dB: FER {runs[0].fer:.3f}, {speeds[-1]:,.0f} frames/s")
    print(f"64-QAM runs at {speeds[1] / speeds[0]:.2f} of BPSK's speed with {decoder!r}")


def own_decoder() -> None:
    """The example of the manual."""
    text, names, spent = PAGE.read_text("utf-8"), dict[str, Any](), []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("mine.c").write_text(re.findall(r"(?s)```c\n(.*?)```", text)[0])
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", "mine.c", "-o", "mine.so"], check=True)
        source = re.findall(r"(?s)```py\n(# in_c.py.*?)```", text)[0]
        exec(source, names := {"__file__": str(Path(folder, "in_c.py"))})

    def timed(code: Code, llrs: Any) -> Any:
        began = time.perf_counter()
        bits = names["min_sum"](code, llrs)
        spent.append(time.perf_counter() - began)
        return bits

    for at in (2, 4):
        spent.clear()
        how: Any = {"decoder": timed, "errors": None, "frames": 10_000, "threads": 1, "seed": 1}
        (point,) = simulate(Code.load("wifi:648,1/2"), "awgn", at, **how).points
        print(f"at {at} dB we add {point.seconds / sum(spent) - 1:.0%} to the C decoder's time")


def encoder(name: str, k: int, at: float) -> None:
    code, random = Code.load(name), np.random.default_rng(1)
    bits, variance = (
        random.integers(2, size=(64, k), dtype=np.uint8),
        10 ** (-at / 10) / 2 / code.rate(),
    )
    began = time.perf_counter()
    words = code.encode(bits)
    first = time.perf_counter() - began
    llrs = np.asarray(random.normal(1 - 2.0 * words, variance**0.5) * 2 / variance, np.float32)
    llrs[:, code.punctured] = 0
    encoding = seconds(lambda: code.encode(bits))
    decoding = seconds(
        lambda: decode(code, llrs, Decoder("min-sum", schedule="layered"), threads=1)
    )
    print(f"{name} encodes in {encoding / decoding:.3f} of its decoding time; setup {first:.2f} s")


if __name__ == "__main__":
    modulation(Decoder(), (1.75, 6.85))
    modulation(Decoder("min-sum", schedule="layered", iterations=20, bits=6, step=0.5), (1.9, 7.15))
    own_decoder()
    encoder("dvbs2:64800,1/2", 32400, 3)
    encoder("5g:1,384", 8448, 3)
