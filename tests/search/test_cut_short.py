"""A search that ends early proves a smaller size, and a checkpoint carries it on."""

import json
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from objectives import (
    Code,
    InputError,
    bit_distances,
    stopping_distance,
    trapping_classes,
    trapping_sets,
)
from objectives._exhaustion import checkpoint, forecast
from objectives._exhaustion.kernel import Exhauster

TANNER = Code.load("tanner155")
TWO_OUT = {8: 465, 10: 1395, 11: 1860, 12: 2790}


def interrupt(_progress):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("options", "reason"), [({"time_limit": 0.2}, "time"), ({"progress": interrupt}, "interrupt")]
)
def test_only_whole_sizes_are_reported(options, reason):
    found = trapping_sets(TANNER, 2, 40, count_only=True, **options)
    assert found.stopped == reason
    assert found.counts == trapping_sets(TANNER, 2, found.exhausted_to, count_only=True).counts


def test_a_distance_out_of_reach_is_none():
    code = Code.load("margulis:11")
    for found in (stopping_distance(code, time_limit=0.2), stopping_distance(code, max_size=9)):
        assert (found.distance, found.multiplicity, found.sets) == (None, 0, ())
    assert (found.exhausted_to, found.stopped) == (9, None)
    each = bit_distances(code, time_limit=0.2)
    assert (set(each.distances), each.stopped) == ({None}, "time")


def test_a_distance_is_counted_where_its_sets_are_too_many_to_list():
    found = stopping_distance(Code(np.ones((1, 1500))))
    assert (found.distance, found.multiplicity, found.sets) == (2, 1500 * 1499 // 2, None)


def test_too_many_punctured_members_is_a_cap_and_no_crash():
    ring = np.eye(3000, dtype=np.uint8) + np.roll(np.eye(3000, dtype=np.uint8), 1, axis=1)
    code = Code(ring, punctured=range(3000))
    found = trapping_classes(code, 3, 0, kind="codeword", symmetry=False)
    assert (found.counts, found.exhausted_to, found.stopped) == ({}, -1, "cap")
    peeled = trapping_sets(code, 0, 3, symmetry=False)
    assert (peeled.counts, peeled.exhausted_to, peeled.stopped) == ({0: 1}, 3, None)


@pytest.fixture
def shares(monkeypatch):
    """Seven shares to a pass, a save after each, and a record of those searched."""
    monkeypatch.setattr(forecast.Forecast, "shares", lambda self, size: 7)
    save, search, searched = checkpoint.Checkpoint.save, Exhauster.search, []
    monkeypatch.setattr(
        checkpoint.Checkpoint, "save", lambda self, state, final=True: save(self, state, final=True)
    )

    def recorded(self, question, plan, cut, share, threads, stop):
        if (cut.size, share) == (12, 4) and "died" not in searched:
            searched[:] = ["died"]
            raise RuntimeError("killed")
        searched.append((cut.size, share))
        return search(self, question, plan, cut, share, threads, stop)

    monkeypatch.setattr(Exhauster, "search", recorded)
    return searched


@pytest.mark.parametrize("symmetry", [True, False])
def test_a_checkpoint_repeats_no_share(tmp_path, shares, symmetry):
    options = {"checkpoint": tmp_path / "state", "symmetry": symmetry}
    with pytest.raises(RuntimeError):
        trapping_sets(TANNER, 2, 12, threads=2, **options)
    found = trapping_sets(TANNER, 2, 12, threads=1, **options)
    assert shares == ["died", (12, 4), (12, 5), (12, 6)]
    assert (found.counts, len(set(found.sets))) == (TWO_OUT, sum(TWO_OUT.values()))
    smaller = trapping_sets(TANNER, 2, 9, **options)
    assert (smaller.counts, smaller.exhausted_to, len(smaller.sets)) == ({8: 465}, 9, 465)
    assert len(shares) == 4


def test_shares_of_a_differently_cut_tree_are_not_mixed(tmp_path, shares, monkeypatch):
    with pytest.raises(RuntimeError):
        trapping_sets(TANNER, 2, 12, checkpoint=tmp_path / "state")
    search = Exhauster.search
    monkeypatch.setattr(Exhauster, "search", lambda *given: replace(search(*given), signature=1))
    assert trapping_sets(TANNER, 2, 12, checkpoint=tmp_path / "state").counts == TWO_OUT
    assert sorted(shares[1:]) == [(12, share) for share in range(7)]


def test_a_foreign_file_is_refused_and_kept(tmp_path):
    path = tmp_path / "state"
    trapping_sets(TANNER, 2, 8, checkpoint=path)
    with pytest.raises(InputError, match="another search"):
        trapping_sets(TANNER, 1, 8, checkpoint=path)
    for content in (b"my thesis", path.read_bytes()[:-40]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="not a checkpoint"):
            trapping_sets(TANNER, 2, 8, checkpoint=path)
        assert path.read_bytes() == content


def test_a_checkpoint_of_another_version_is_refused_and_kept(tmp_path, monkeypatch):
    path = tmp_path / "state"
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT", "ldpc-anneal checkpoint 1")
        trapping_sets(TANNER, 2, 8, checkpoint=path)
    content = path.read_bytes()
    with pytest.raises(InputError, match="another version"):
        trapping_sets(TANNER, 2, 10, checkpoint=path)
    assert path.read_bytes() == content


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_the_command_goes_on_after_a_signal(tmp_path, cli, sent):
    path = tmp_path / "state"
    words = ["sets", "tanner155", "-k", "2", "--checkpoint", str(path), "--json", "--max-size"]
    process = subprocess.Popen(
        [sys.executable, "-m", "anneal", *words, "40"], stdout=subprocess.PIPE
    )
    while not path.exists() and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(sent)
    printed = process.communicate()[0]
    if sent == signal.SIGINT:
        assert (process.returncode, json.loads(printed)["stopped"]) == (130, "interrupt")
    assert cli(*words, 12).json["counts"] == {str(size): count for size, count in TWO_OUT.items()}
