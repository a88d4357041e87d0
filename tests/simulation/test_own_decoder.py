"""A user's decoder that is slow, hangs, prints or returns too much."""

import json
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

from objectives import Code, InputError, simulate
from objectives._native.calls import Stop
from objectives._simulation import own_decoder

TANNER = Code.load("tanner155")
DECODERS = """
import ctypes, time

print("loading")

def talkative(code, llrs):
    print("from Python")
    ctypes.CDLL(None).puts(b"from C")
    return llrs < 0

def stuck(code, llrs):
    print("stuck", flush=True)
    time.sleep(600)
"""


def test_the_first_batches_are_small_and_none_follows_the_last_error():
    sizes = []

    def signs(code, llrs):
        sizes.append(len(llrs))
        return llrs < 0

    (point,) = simulate(TANNER, "awgn", -3, decoder=signs, errors=10, seed=1).points
    assert point.frames == 10 and sizes[0] == 2 and sum(sizes[:-1]) < 10 and sum(sizes) < 20


def test_the_batches_before_a_call_that_hangs_count(monkeypatch):
    monkeypatch.setattr(own_decoder, "GRACE_SECONDS", 0.01)
    stop, released, sizes = Stop(), threading.Event(), []

    def hanging_at_last(code, llrs):
        if len(sizes) == 3:
            stop.request()
            released.wait()
        sizes.append(len(llrs))
        return llrs < 0

    decoder = own_decoder.OwnDecoder(hanging_at_last, TANNER)
    try:
        finished = [len(bits) for bits in decoder.batches(np.ones((99, 155), np.float32), stop)]
        assert finished == sizes and len(sizes) == 3
    finally:
        released.set()


def test_a_point_without_frames_shows_no_rate(cli):
    endless = ("--channel", "bsc", "--at", 0.3, "--iterations", 10**9, "--time", 0.05)
    row = cli("simulate", "tanner155", *endless).out.splitlines()[2]
    assert row.split()[:4] == ["0.3", "0", "0", "-"] and "nan" not in row


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda _, llrs: (llrs < 0, 5), r"a tuple of 2 values \(an array of the shape \(2, 155\)"),
        (lambda _, llrs: {"bits": llrs < 0}, "a value of the type dict"),
        (lambda _, llrs: (llrs < 0).T, r"an array of the shape \(155, 2\)"),
    ],
)
def test_the_message_says_what_was_returned(function, words):
    with pytest.raises(InputError, match=f"returned {words}"):
        simulate(TANNER, "awgn", 3, decoder=function)


def started(command, decoder, folder):
    (folder / "mine.py").write_text(DECODERS)
    flags = f"tanner155 --channel awgn --at 3 --json --decoder {folder}/mine.py:{decoder}"
    line = [sys.executable, "-m", "anneal", *command.split(), *flags.split()]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["simulate", "floor --time 1"])
def test_what_a_decoder_prints_stays_out_of_the_json(command, tmp_path):
    out, err = started(command, "talkative", tmp_path).communicate(timeout=60)
    assert json.loads(out)["channel"] == "awgn"
    assert all(text in err for text in ("loading", "from Python", "from C"))


@pytest.mark.slow
@pytest.mark.parametrize("command", ["simulate", "floor"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_one_signal_ends_a_decoder_that_hangs(command, number, tmp_path):
    with started(command, "stuck", tmp_path) as process:
        try:
            assert "stuck\n" in process.stderr
            process.send_signal(number)
            assert process.wait(60) == 130
        finally:
            process.kill()
