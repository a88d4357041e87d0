"""`anneal simulate`, and the plot."""

from dataclasses import replace

import pytest
from brute_force import C1
from matplotlib.figure import Figure

from anneal._plots.error_rates import plot_error_rates
from anneal.cli._plot import write_plot
from objectives import Code, InputError, error_bounds, simulate
from objectives._simulation import run

BEC = ("simulate", "golay", "--channel", "bec", "--seed", 3)


def test_json_is_the_library_result(cli):
    result = cli(*BEC, "--at", "0.1,0.2", "--shortened", 0, "--list", "--json").json
    expected = simulate(Code.load("golay", shortened=[0]), "bec", [0.1, 0.2], seed=3)
    assert (result["seed"], result["decoder"]) == (3, "peeling")
    for found, point in zip(result["points"], expected.points, strict=True):
        for key in ("at", "frames", "frame_errors", "fer", "ber"):
            assert found[key] == getattr(point, key)
        assert found["seconds"] > 0
        assert sum(found["classes"].values()) == 100
        assert {tuple(entry["bits"]): entry["count"] for entry in found["sets"]} == point.sets


def test_the_table_shows_the_settings_and_each_point(cli):
    outcome = cli("simulate", "golay", "--channel", "AWGN", "--at", "-1, 2", "--errors", 5)
    settings_line, _, *rows = outcome.out.splitlines()
    assert "rate 0.5217391, seed " in settings_line
    assert [(row.split()[0], row.split()[2]) for row in rows] == [("-1", "5"), ("2", "5")]


def test_a_point_that_would_never_end_says_how_to_go_on(cli, monkeypatch):
    monkeypatch.setattr(run, "_default_frames", lambda *_: 1000)
    outcome = cli(*BEC, "--at", 0, "--json")
    assert outcome.json["points"][0]["fer_interval"][1] < 0.004
    assert "0 errors in 1,000 frames" in outcome.err and "--frames" in outcome.err


def test_a_point_without_frames_has_null_rates(cli):
    endless = ("--channel", "bsc", "--at", 0.3, "--iterations", 10**9, "--seed", 1)
    (point,) = cli("simulate", "tanner155", *endless, "--time", 0.05, "--json").json["points"]
    assert (point["frames"], point["fer"], point["ended_by"]) == (0, None, "time")


def test_a_flag_without_effect_is_noted(cli):
    assert cli(*BEC, "--at", 0.3).err == ""
    assert "--iterations has no effect" in cli(*BEC, "--at", 0.3, "--iterations", 5).err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--at", "0.1,2"), "from 0 to 1"),
        (("--at", "0.1;0.2"), "commas"),
        (("--at", ""), "no point"),
        (("--at", 0.1, "--bit", 23), "from 0 to 22"),
        (("--at", 0.1, "--plot", "curve.doc"), ".png"),
        (("--at", 0.1, "--plot", "nowhere/curve.png"), "does not exist"),
    ],
)
def test_bad_flags(cli, flags, cause):
    assert cli(*BEC, *flags).refused(cause)


def test_a_plot_replaces_a_file_only_by_force(cli, tmp_path):
    path = tmp_path / "curve.svg"
    path.write_text("mine")
    arguments = ("simulate", "golay", "--channel", "awgn", "--at", "1,2", "--plot", path)
    assert cli(*arguments).refused("--force")
    assert cli(*arguments, "--force").status == 0
    assert "frame error rate" in path.read_text()


def test_the_plot_holds_both_bounds_and_every_point():
    bound = replace(error_bounds(Code(C1), [0.5, 0.01]), lower=(0.3, 1e-6), upper=(0.6, 5e-6))
    simulation = simulate(Code(C1), "bec", [0.3, 0.001], count="all", frames=1000, seed=1)
    axes = Figure().add_subplot()
    assert plot_error_rates(axes, bound=bound, simulation=simulation) is axes
    drawn = dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    seen, unseen = simulation.points
    assert drawn["upper bound"].get_xydata().tolist() == [[0.01, 5e-6], [0.5, 0.6]]
    assert drawn["lower bound"].get_xydata().tolist() == [[0.01, 1e-6], [0.5, 0.3]]
    assert drawn["simulated"][0].get_xydata().tolist() == [[0.3, seen.fer]]
    assert drawn["no error seen: at most"].get_ydata().tolist() == [unseen.fer_interval[1]]
    with pytest.raises(InputError, match="BEC"):
        plot_error_rates(axes, bound=bound, simulation=simulate(Code(C1), "bsc", 0.3))


def test_either_half_of_a_plot_brings_the_other(cli, tmp_path):
    code = Code(C1)
    code.save(tmp_path / "c1.alist")
    flags = (
        "--channel",
        "bec",
        "--at",
        "0,0.3",
        "--count",
        "all",
        "--frames",
        999,
        "--plot",
        tmp_path / "a.svg",
    )
    assert cli("simulate", tmp_path / "c1.alist", *flags).status == 0
    write_plot(tmp_path / "b.svg", False, code, bound=error_bounds(code, [1e-9, 0.3], bit=1))
    for name in ("a.svg", "b.svg"):
        text = (tmp_path / name).read_text()
        assert all(part in text for part in ("upper bound", "lower bound", "simulated"))
