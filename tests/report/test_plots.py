"""What each plot draws, read back from its axes."""

import numpy as np
import pytest
from archive.toy import Toy
from matplotlib.figure import Figure

from anneal import Archive, plots
from anneal._archive import Writer
from objectives import BitDistances, Code, Family, InputError, SetList, stopping_sets, trapping_sets

GOLAY = Code.load("golay")


@pytest.fixture
def axes():
    return Figure().add_subplot()


def line(axes, label):
    return next(each for each in axes.lines if each.get_label() == label)


def texts(axes):
    return [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("slice_size", [7, 1000])
def test_objective_follows_the_best_real_code(run, axes, slice_size, monkeypatch):
    monkeypatch.setattr("anneal._plots.course._SLICE", slice_size)
    with Archive(run) as archive:
        assert plots.plot_objective(archive, axes) is axes
        history = archive.history()
    real = np.where(~history.auxiliary, history.objective, np.inf)
    numbers, values = line(axes, "best so far").get_data()
    assert numbers[0] > 60 and numbers[-1] == 120
    assert np.array_equal(values, np.minimum.accumulate(real)[np.array(numbers) - 1])


def test_the_objectives_ticks_spread_over_all_trials(study, axes):
    with Archive(study) as archive:
        plots.plot_objective(archive, axes)
    drawn = np.concatenate([each.get_ydata() for each in axes.lines])
    assert np.diff(axes.get_yticks()).min() >= np.ptp(drawn) / 8
    assert axes.get_yticks()[-1] >= drawn.max() - np.ptp(drawn) / 8


def test_acceptance(run, axes):
    with Archive(run) as archive:
        shares, edges, _ = plots.plot_acceptance(archive, axes).patches[0].get_data()
        history = archive.history()
    for share, first, end in zip(shares, edges.astype(int), edges[1:].astype(int), strict=False):
        part = slice(first - 1, end - 1)
        assert share == pytest.approx(
            100 * history.accepted[part][history.parent[part] >= 0].mean()
        )
    assert (edges[0], edges[-1]) == (2, 121)


def test_a_spectrum_tells_none_from_not_searched(axes):
    short, long = SetList({4: 130}, 4, None, 0, "time"), SetList({6: 7}, 6, None, 0, None)
    plots.plot_spectrum({"start": short, "best": long}, axes)
    assert texts(axes) == ["130", "?", "?", "0", "0", "7"]
    assert [bar.get_y() + bar.get_height() for bar in axes.patches] == [130, 7]


def test_error_floor(axes):
    plots.plot_error_floor(stopping_sets(GOLAY, 5), axes, eps=[0.01])
    assert axes.lines[0].get_ydata() == pytest.approx([130e-8 + 2017e-10])
    unequal = {"short": stopping_sets(GOLAY, 4), "long": stopping_sets(GOLAY, 5)}
    lines = plots.plot_error_floor(unequal, axes, eps=[0.01]).lines[1:]
    assert [each.get_ydata()[0] for each in lines] == pytest.approx([130e-8, 130e-8])


def test_only_the_whole_list_of_stopping_sets_predicts_a_floor(axes):
    for part in (stopping_sets(GOLAY, 4, bits=[3]), trapping_sets(GOLAY, 1, 3)):
        with pytest.raises(InputError, match="all stopping sets"):
            plots.plot_error_floor(part, axes)


def test_bit_distances_keep_the_unknown_apart(axes):
    plots.plot_bit_distances(BitDistances((4, None, 5), (1, 0, 1), 7, 0, "time"), axes)
    assert [each.get_xydata().tolist() for each in axes.lines] == [[[0, 4], [2, 5]], [[1, 8]]]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["4", "5", "> 7"]
    plots.plot_bit_distances(BitDistances((4, None, 5), (1, 0, 1), 7, 0, "time"), axes, bits=[2])
    assert [each.get_xydata().tolist() for each in axes.lines[2:]] == [[[2, 5]]]


def test_matrix(axes):
    image = plots.plot_matrix(GOLAY, axes).images[0].get_array()
    assert np.array_equal(image[..., 0] < 0.5, GOLAY.H.toarray())
    assert plots.plot_matrix(Code.load("margulis:11"), axes).images[1].get_array().shape[1] <= 640


def test_set(axes):
    tanner = Code.load("tanner155")
    members = trapping_sets(tanner, 2, 8).sets[0]
    edges, checks, bits = plots.plot_set(tanner, members, axes).collections
    assert (len(edges.get_segments()), len(checks.get_offsets())) == (24, 13)
    assert (checks.get_facecolors()[:, 2] < 0.5).sum() == 2  # red, not white
    assert texts(axes) == list(map(str, members))
    places = np.r_[checks.get_offsets(), bits.get_offsets()] @ [1, 1j]
    assert np.sort(abs(places[:, None] - places), axis=1)[:, 1].min() > 0.7


def test_study(study, run, axes):
    with Archive(study) as archive:
        best = line(plots.plot_trials(archive, axes), "best so far").get_ydata()
        assert best[-1] == archive.history().objective.min()
        importance = plots.plot_importance(archive, Figure().add_subplot())
        names = [label.get_text() for label in importance.get_yticklabels()]
        assert names[0] == "heat" and len(names) == 2
        assert plots.plot_parameter(archive, "heat", Figure().add_subplot()).get_xscale() == "log"
        with pytest.raises(InputError, match="'cold'"):
            plots.plot_parameter(archive, "cold", axes)
    with Archive(run) as archive, pytest.raises(InputError, match="not from a study"):
        plots.plot_trials(archive, axes)


@pytest.mark.parametrize("comparable", [True, False])
def test_only_a_measured_trial_is_given_an_estimated_fer(comparable, cli, axes, tmp_path):
    path, settings = tmp_path / "study.h5", {"objective": "floor", "channel": "awgn"}
    with Writer.create(path, settings=settings, families=[Family.k_out(0)]) as writer:
        writer.append(Toy(0).batch(3))
        facts = {"state": "complete", "parameters": {}, "seed": 0, "origin": None}
        writer.describe(0, facts | {"values": [-6.0], "comparable": comparable})
    with Archive(path) as archive:
        assert ("estimated FER" in plots.plot_trials(archive, axes).get_ylabel()) == comparable
    assert ("1.0e-06" in cli("show", path, "--trials").out) == comparable
