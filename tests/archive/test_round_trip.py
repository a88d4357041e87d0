import pickle
from dataclasses import replace

import h5py
import numpy as np
import pytest
from archive.toy import Toy, agrees
from scipy import sparse

from anneal._archive import Archive, Writer, encoder, merger
from anneal._archive.records import Place
from objectives import Code, Family, InputError
from objectives._code import code_of, graph_of
from objectives._family import STOPPING


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


@pytest.mark.parametrize("gap", [0, 2500])
def test_every_candidate_of_interleaved_chains_is_rebuilt(path, monkeypatch, gap):
    monkeypatch.setattr(encoder, "BYTES_BETWEEN_SNAPSHOTS", gap)
    monkeypatch.setattr(encoder, "LEAST_GAP_IN_SNAPSHOTS", 0)
    monkeypatch.setattr(merger, "FEWEST_PARTS", 2)
    ks = (0, 1)
    toys = [
        Toy(gap, chain=0, ks=ks),
        Toy(gap, chain=1, ks=ks, lift=3, n=9, m=6),
        Toy(gap, chain=2, ks=ks, lift=2, punctured=(0, 1), shortened=(6, 7)),
        Toy(gap, chain=5, ks=ks, lift=2, punctured=(3,)),
    ]
    truths = []
    with Writer.create(path, settings={"seed": 7}, families=list(map(Family.k_out, ks))) as writer:
        for turn in range(4):
            for toy in toys:
                batch = toy.batch(1 + 2 * turn, restart=turn == 2 and toy.chain == 1)
                writer.append(pickle.loads(pickle.dumps(batch)))
                truths += toy.truths[batch.first :]
            writer.flush()
        with Archive(path) as early:
            assert not early.finished
            writer.close()
            assert agrees(early[-1], truths[-1], ks)
    assert [each.name for each in path.parent.iterdir()] == ["run.h5"]
    with Archive(path) as archive:
        assert (len(archive), archive.finished, archive.settings) == (64, True, {"seed": 7})
        assert all(agrees(*pair, ks) for pair in zip(archive, truths, strict=True))
        winners = [(toy.bests[toy.best].key, archive.find(toy.chain, toy.best)) for toy in toys]
        assert archive.best.index == min(winners)[1]
        history = archive.history(k=1)
        assert history.exhausted_to.tolist() == [truth.exhausted_to[1] for truth in truths]
        children = np.flatnonzero(history.parent >= 0)
        assert history.accepted[history.parent[children]].all()
        assert (history.trial[history.parent[children]] == history.trial[children]).all()


def test_a_move_leads_from_the_parent(path):
    with Writer.create(path, settings={}, families=[STOPPING]) as writer:
        writer.append(Toy().batch(10))
    with Archive(path) as archive:
        assert (archive[0].parent, archive[0].move) == (None, ())
        for child in list(archive)[1:]:
            H = archive[child.parent].code.H.toarray()
            for variable, old, new in child.move:
                H[[old, new], variable] = 0, 1
            assert Code(H) == child.code


def test_auxiliary_graphs_are_neither_start_nor_best(path):
    toy = Toy()
    with Writer.create(path, settings={}, families=[STOPPING]) as writer:
        writer.append(toy.batch(4, auxiliary=True))
        writer.flush()
        with Archive(path) as archive:
            assert (archive.start, archive.best, archive[3].auxiliary) == (None, None, True)
        writer.append(toy.batch(4, restart=True, origin=(0, 2)))
    with Archive(path) as archive:
        assert (archive.start.index, archive.start.origin, archive[5].origin) == (4, 2, None)
        assert archive.best.index >= 4


def test_columns_widen_for_a_longer_code(path):
    small, batch = Toy(), Toy(chain=1).batch(1)
    wide = graph_of(Code(sparse.eye_array(70_000)))
    with Writer.create(path, settings={}, families=[STOPPING]) as writer:
        writer.append(small.batch(5))
        writer.flush()
        writer.append(replace(batch, graph=wide))
    with Archive(path) as archive:
        assert agrees(archive[4], small.truths[4])
        assert archive[5].code == code_of(wide)


def test_resume_keeps_the_state_and_goes_on(path):
    toy = Toy(lift=2)
    with Writer.create(path, settings={"moves": 5}, families=[STOPPING]) as writer:
        writer.append(last := toy.batch(5), lambda: b"the state")
    Writer.resume(path).close()
    with Archive(path) as archive:
        assert archive._segments.state() == b"the state"
    with Writer.resume(path) as writer:
        with pytest.raises(ValueError, match="must go on at 5"):
            writer.append(last)
        writer.update_settings({"moves": 10})
        writer.append(toy.batch(5))
        assert writer.index_of(Place(0, 7)) == 7
    with Archive(path) as archive:
        assert archive.settings == {"moves": 10}
        assert all(agrees(*pair) for pair in zip(archive, toy.truths, strict=True))


def test_the_best_stands_whole_for_plain_h5py(path):
    toy = Toy(3, lift=2)
    with Writer.create(path, settings={"seed": 3}, families=[STOPPING]) as writer:
        writer.append(toy.batch(8))
    with h5py.File(path) as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (4, 3)
        for name, truth in ("start", toy.truths[0]), ("best", toy.truths[toy.best]):
            H = np.zeros((4, 8), int)
            H[file[name]["rows"][:], file[name]["columns"][:]] = 1
            assert Code(H, lift=2) == truth.code
            sets = [tuple(row) for table in file[name]["k0"].values() for row in table[:]]
            assert sets == truth.lists[0]


def test_what_is_not_there_is_named(path):
    with Writer.create(path, settings={}, families=[STOPPING]) as writer:
        writer.append(Toy().batch(2))
    with Archive(path) as archive:
        with pytest.raises(IndexError, match="has 2 candidates"):
            archive[2]
        with pytest.raises(InputError, match="not for 1"):
            archive[0].sets(1)
    with pytest.raises(InputError, match="closed"):
        archive[0]
