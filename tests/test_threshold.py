"""Thresholds beside Richardson and Urbanke (2001), Divsalar and others (2009), and each other."""

import math

import numpy as np
import pytest

from objectives import Code, Decoder, InputError, threshold

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]
IRREGULAR = {"lambda_": "2:0.23882,3:0.29515,4:0.03261,11:0.43342", "rho": "7:0.43011,8:0.56989"}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("asked", "known", "tolerance"),
    [
        ({"regular": (3, 6), "channel": "bec"}, 0.42944, 2e-5),
        ({"regular": (3, 6), "channel": "bsc", "decoder": "gallager-b"}, 0.03946, 3e-5),
        ({"regular": (4, 8), "decoder": "min-sum"}, 1.669, 0.01),
        ({"code": Code.load("ar4ja:1024,2/3")}, 1.452, 0.01),
        slow({"regular": (3, 6), "decoder": Decoder("min-sum", scale=1)}, 1.698, 0.01),
        slow({"regular": (3, 6)}, 1.101, 0.01),
        slow({"regular": (3, 5), "channel": "bsc"}, 0.1138, 2e-4),
        slow(IRREGULAR, 0.378, 0.01),
        slow({"protograph": AR4JA, "punctured": [4]}, 0.629, 0.01),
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
    assert threshold(Code(H), "bec").threshold == pytest.approx(0.51757, abs=3e-5)


def test_puncturing_a_share_of_the_bits_is_erasing_them():
    code = Code(Code.load("tanner155").H, lift=31, punctured=[31 * i for i in range(5)])
    assert threshold(code, "bec").threshold == pytest.approx(1 - (1 - 0.51757) * 31 / 30, abs=5e-5)


def test_a_bit_that_no_check_can_restore_leaves_no_threshold():
    table = [[1, 1, 1, 0], [0, 0, 1, 1]]  # the only check of bit 1 holds the punctured bit 0
    assert threshold(protograph=table, punctured=[0], channel="bec").threshold is None


@pytest.mark.slow
def test_the_approximation_is_near_density_evolution():
    asked = {"protograph": AR4JA, "punctured": [4], "iterations": 30}
    approximated, evolved = threshold(**asked), threshold(**asked, decoder=Decoder(clip=100))
    assert approximated.method != evolved.method
    assert approximated.threshold == pytest.approx(evolved.threshold, abs=0.03)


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
        ({"regular": (3, 6), "decoder": Decoder(schedule="layered"), "iterations": 5}, "flooding"),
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
