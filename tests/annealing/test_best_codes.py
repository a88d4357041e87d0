"""The quick rows of experiments/best; `python -m experiments.best` has them all."""

import pytest

from experiments.best.__main__ import ROWS, ensemble_faults, settings_of, stored, verify


@pytest.mark.parametrize(
    "name", [name for name in ROWS if ROWS[name].get("found", [[0]])[0][0] < 17]
)
def test_stored_codes_are_what_they_claim(name):
    assert verify(name) == []


def test_a_code_of_another_ensemble_is_caught():
    assert ensemble_faults(stored("lambda2-512"), settings_of("regular-512")) == ["other degrees"]
    assert ensemble_faults(stored("regular-64"), settings_of("regular-64-lifted"))
