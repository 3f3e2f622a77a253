"""A seeded share of what scripts/fuzz does to the readers."""

import pytest
from fuzzing import attempt, targets

TARGETS = targets()


@pytest.mark.parametrize("name", TARGETS)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    accepted = {attempt(tmp_path, name, *TARGETS[name], seed) for seed in range(100)}
    assert accepted == {True, False}
