"""Thresholds beside Richardson and Urbanke (2001), Divsalar and others (2009), and each other."""

import math

import numpy as np
import pytest

from objectives import Code, Decoder, InputError, Link, simulate, threshold

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]
IRREGULAR = {"lambda_": "2:0.23882,3:0.29515,4:0.03261,11:0.43342", "rho": "7:0.43011,8:0.56989"}
LAYERED = {"schedule": "layered", "iterations": 4}


def chain(length):
    """(3,6) protographs, each coupled to the next two."""
    return sum(np.eye(length + 2, length, -k, int) for k in range(3)).repeat(2, axis=1).tolist()


@pytest.mark.parametrize(
    ("asked", "known", "tolerance"),
    [
        ({"regular": (3, 6), "channel": "bec"}, 0.42944, 2e-5),
        ({"regular": (3, 6), "channel": "bsc", "decoder": "gallager-b"}, 0.03946, 3e-5),
        ({"regular": (5, 10), "channel": "bsc", "decoder": "gallager-b"}, 0.0416, 1e-4),
        ({"regular": (5, 10), "channel": "bsc", "decoder": "majority"}, 0.0249, 1e-4),
        ({"regular": (4, 8), "decoder": "min-sum"}, 1.669, 0.005),
        ({"regular": (3, 6), "decoder": Decoder("min-sum", scale=1)}, 1.698, 0.005),
        ({"regular": (3, 6)}, 1.101, 0.005),
        ({"regular": (3, 5), "channel": "bsc"}, 0.1138, 2e-4),
        (IRREGULAR, 0.378, 0.005),
        ({"code": Code.load("ar4ja:1024,2/3")}, 1.452, 0.005),
        ({"protograph": AR4JA, "punctured": [4]}, 0.629, 0.005),
        ({"protograph": [[3] * 300]}, 7.20, 0.01),
        ({"protograph": chain(20), "channel": "bec"}, 0.488, 5e-4),
        ({"code": Code.load("dvbs2:64800,1/2")}, 0.653, 0.005),
        ({"code": Code.load("dvbs2:64800,1/4")}, -0.35, 0.01),
    ],
)
def test_known_thresholds(asked, known, tolerance):
    assert threshold(**asked).threshold == pytest.approx(known, abs=tolerance)


@pytest.mark.parametrize(("rate", "limit"), [("1/2", 0.187), ("2/3", 1.059), ("5/6", 2.362)])
def test_the_capacity_of_bpsk(rate, limit):
    assert threshold(Code.load(f"wifi:648,{rate}")).capacity == pytest.approx(limit, abs=1e-3)


def test_so_many_iterations_on_the_erasure_channel():
    def erased_after(iterations, p):
        to_check = p
        for _ in range(iterations):
            from_check = 1 - (1 - to_check) ** 5
            to_check = p * from_check**2
        return p * from_check**3

    found = threshold(regular=(3, 6), channel="bec", iterations=5).threshold
    assert erased_after(5, found) == pytest.approx(1e-3, rel=0.01)


def test_a_code_without_a_lift_stands_for_its_degrees():
    H = Code.load("tanner155").H[:, np.random.RandomState(1).permutation(155)]
    found = threshold(Code(H), "bec")
    assert found.threshold == pytest.approx(0.51757, abs=3e-5)
    assert found.ensemble == "degree distribution"


@pytest.mark.parametrize(
    ("asked", "growth"),
    [
        ({"regular": (2, 4)}, 3),
        ({"protograph": [[2, 2]]}, 3),
        ({"lambda_": "2:0.6,3:0.4", "rho": "6:1"}, 3),
        ({"lambda_": "2:1", "rho": "3:0.1,4:0.7,7:0.2"}, 3.5),
    ],
)
def test_sum_products_errors_must_vanish(asked, growth):
    """Rare errors multiply by λ'(0) ρ'(1) times the Bhattacharyya parameter, exp(−Es/N0)."""
    found = threshold(**asked)
    limit = 10 * math.log10(math.log(growth) / found.rate)
    assert found.threshold == pytest.approx(limit, abs=1e-3)


def test_a_check_with_a_bit_of_degree_1_only_helps_as_that_bit_does():
    table = [[2, 2, 0], [1, 0, 1]]  # so the first column's gain is ε², and the second's ε
    gains = lambda p: np.array([[p * p, 2 * p * p], [2 * p, p]])  # noqa: E731
    found = threshold(protograph=table, channel="bec").threshold
    assert np.linalg.eigvals(gains(found)).max() == pytest.approx(1, abs=1e-3)


def test_the_result_says_if_bits_of_degree_1_keep_the_errors_from_vanishing():
    code = Code.load("wigig:672,1/2")
    found = threshold(code)
    assert not found.vanishing
    assert found.capacity < found.threshold < threshold(code, decoder="min-sum").threshold
    assert threshold(Code.load("5g:2,16")).vanishing


def test_a_decoder_that_corrects_nothing_has_no_threshold():
    assert threshold(regular=(3, 6), decoder=Decoder("min-sum", scale=0.01)).threshold is None


def test_the_one_end_of_a_staircase_is_no_floor():
    H = np.hstack([np.ones((6, 3)), np.eye(6) + np.eye(6, k=-1)])
    assert threshold(Code(H), "bec").vanishing


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("5g:1,384,13", Link("awgn", Decoder("min-sum", **LAYERED))),
        ("5g:1,384,13", Link("awgn", Decoder("min-sum", **LAYERED, order="reverse"), count="all")),
        ("dvbs2:16200,1/2", Link("awgn", Decoder(**LAYERED))),
        ("pon", Link("bsc", Decoder("min-sum", **LAYERED))),
        ("5g:k=3000,n=20000", Link("awgn", Decoder("min-sum", iterations=8, bits=4, step=0.5))),
        ("5g:k=8000,n=15996", Link(decoder=Decoder(iterations=6), modulation="64qam")),
    ],
)
def test_simulation_gives_the_wanted_error_rate_at_the_threshold(name, link):
    code = Code.load(name)
    found = threshold(code, link, iterations=link.decoder.iterations)
    simulated = simulate(code, link, found.threshold, frames=60, errors=None, seed=1, threads=1)
    assert 0.7e-3 < simulated.rows()[0]["ber"] < 2e-3  # a finite code is a little worse


def test_unscaled_min_sum_on_signs_stalls_where_gallager_does():
    """Every sum is an odd multiple of the channel's LLR, so no message is ever weaker."""
    found = threshold(regular=(3, 6), channel="bsc", decoder=Decoder("min-sum", scale=1))
    assert found.threshold == pytest.approx(0.0394, abs=5e-4)


def test_wrong_sums_of_many_messages_do_not_pass_for_success():
    found = threshold(regular=(20, 40), channel="bsc", decoder=Decoder("min-sum", scale=0.8))
    assert found.threshold <= threshold(regular=(20, 40), channel="bsc").threshold


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_the_layered_schedule_on_the_erasure_channel(order):
    table = np.array([[1, 1, 1, 1, 0, 1], [1, 1, 0, 1, 1, 0], [1, 0, 1, 1, 1, 1]])
    decoder = Decoder(schedule="layered", order=order)
    p = threshold(protograph=table, channel="bec", decoder=decoder, iterations=4).threshold
    from_checks = np.ones(table.shape)
    for row in order * 4:
        bits = np.flatnonzero(table[row])
        known = 1 - p * np.delete(from_checks, row, axis=0).prod(axis=0)[bits]
        from_checks[row, bits] = 1 - known.prod() / known
    assert p * from_checks.prod(axis=0).mean() == pytest.approx(1e-3, rel=0.01)


def test_layers_in_a_random_order_halve_the_iterations():
    asked = {"regular": (3, 6), "channel": "bec"}
    layered = threshold(**asked, decoder=Decoder(schedule="layered"), iterations=10).threshold
    fewer, more = (threshold(**asked, iterations=i).threshold for i in (17, 21))
    assert fewer < layered < more


def test_puncturing_a_share_of_the_bits_is_erasing_them():
    code = Code(Code.load("tanner155").H, lift=31, punctured=[31 * i for i in range(5)])
    assert threshold(code, "bec").threshold == pytest.approx(1 - (1 - 0.51757) * 31 / 30, abs=5e-5)


def test_a_bit_that_no_check_can_restore_leaves_no_threshold():
    table = [[1, 1, 1, 0], [0, 0, 1, 1]]  # the only check of bit 1 holds the punctured bit 0
    assert threshold(protograph=table, punctured=[0], channel="bec").threshold is None


@pytest.mark.parametrize(
    ("table", "decoder"),
    [
        ([[2, 0, 1, 1, 0, 2], [2, 0, 0, 0, 2, 0], [1, 2, 2, 0, 0, 1]], "sum-product"),
        ([[2, 2, 2, 2, 0, 0], [2, 0, 2, 2, 2, 1], [0, 1, 2, 1, 2, 1]], "min-sum"),
    ],
)
def test_rounding_errors_restore_no_punctured_bit(table, decoder):
    assert threshold(protograph=table, punctured=[0, 1], decoder=decoder).threshold is None


@pytest.mark.parametrize("name", ["5g:k=500,n=1000,rv=2", "5g:k=214,n=337,rv=3"])
@pytest.mark.parametrize("channel", ["awgn", "bec"])
def test_a_code_that_fails_without_noise_is_refused(name, channel):
    """The second one's base graph does decode if each block's punctured bits lie at random."""
    code = Code.load(name)
    assert simulate(code, "bec", 0, frames=1).points[0].fer == 1
    with pytest.raises(InputError, match="punctured bits hold a stopping set"):
        threshold(code, channel)


def test_the_approximation_is_near_density_evolution():
    asked = {"code": Code.load("wimax:576,2/3A")}
    approximated, evolved = threshold(**asked), threshold(**asked, decoder=Decoder(clip=100))
    assert approximated.method != evolved.method
    assert approximated.threshold == pytest.approx(evolved.threshold, abs=0.01)


def test_one_read_is_the_binary_symmetric_channel():
    asked = {"regular": (3, 6), "decoder": "gallager-b"}
    ratio = 10 ** (threshold(reads=[0], **asked).threshold / 10)
    assert math.erfc(math.sqrt(ratio / 2)) / 2 == pytest.approx(0.03946, abs=1e-4)


def test_fine_fixed_point_is_near_floating_point():
    decoder = Decoder("min-sum", bits=8, step=0.125)
    assert threshold(regular=(4, 8), decoder=decoder).threshold == pytest.approx(1.669, abs=0.02)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({}, "exactly one"),
        ({"lambda_": {3: 1}}, "exactly one"),
        ({"regular": (6, 3)}, "design rate"),
        ({"protograph": AR4JA, "punctured": [5]}, "from 0 to 4"),
        ({"regular": (3, 6), "decoder": print}, "your own"),
        ({"regular": (3, 6), "decoder": Decoder(schedule="layered", order=(1, 0))}, "has none"),
        ({"regular": (3, 6), "count": "information"}, "needs a code"),
        ({"regular": (3, 6), "modulation": "16qam", "interleaver": "5g"}, "needs a code"),
        ({"regular": (3, 6), "channel": Link(outer=2)}, "outer"),
        (
            {"regular": (3, 6), "decoder": Decoder("min-sum", bits=4, step=1, posterior_bits=5)},
            "posterior",
        ),
        ({"code": Code(np.eye(3))}, "no information"),
    ],
)
def test_refusals(asked, cause):
    with pytest.raises(InputError, match=cause):
        threshold(**asked)


def test_the_command(cli, tmp_path):
    np.savetxt(tmp_path / "ar4ja.txt", AR4JA, "%d")
    flags = ["--protograph", tmp_path / "ar4ja.txt", "--punctured", 4, "--channel", "bec"]
    facts = cli("threshold", *flags, "--json").json
    assert facts["threshold"] == pytest.approx(0.4387, abs=2e-4)
    assert (facts["capacity"], facts["iterations"]) == (pytest.approx(0.5, abs=1e-5), None)
    assert "with 20 iterations" in cli("threshold", "wifi:648,1/2", "--iterations", 20).out
    assert cli("threshold", "--regular", "3,6", "--lift", 4).refused("CODE")
    assert cli("threshold", "--regular", "3,6", "--scale", 0.5).refused("takes no --scale")
    assert cli("threshold", "golay", "--channel", "bec", "--clip", 5).refused("takes no --clip")
    assert "with these degrees" in cli("threshold", "margulis:5", "--channel", "bec").out
