"""The mean over the turns, from one group of them at a time."""

import numpy as np
import pytest
from pytest import approx

from solver.search.sampling import LEAD_LAG, SampledMean

NOTHING = np.zeros((5, 3), np.float32)


def deck(groups):
    """Each group's share, and how far its values are from the mean."""
    rng = np.random.default_rng(groups)
    shares = rng.integers(7, 10, groups).astype(float)
    shares /= shares.sum()
    offsets = rng.normal(0, 0.1, (groups, *NOTHING.shape))
    return shares, offsets - np.tensordot(shares, offsets, 1)


def estimates(mean, shares, offsets, levels, first=0):
    groups = [(first + step) % len(shares) for step in range(len(levels))]
    return np.array(
        [
            mean.update(first + step, shares[group] * (level + offsets[group]), NOTHING)
            for step, (group, level) in enumerate(zip(groups, levels, strict=True))
        ]
    )


def test_at_the_start_the_fresh_group_stands_for_all():
    shares, offsets = deck(6)
    found = estimates(SampledMean(shares, NOTHING.shape), shares, offsets, np.arange(6))
    assert found == approx(offsets + np.arange(6)[:, None, None], abs=1e-5)


@pytest.mark.parametrize("groups", [1, 3, 4, 6])
def test_offsets_are_learned_while_values_drift_and_then_a_jump_is_seen_at_once(groups):
    shares, offsets = deck(groups)
    levels = np.append(0.002 * np.arange(80), 1)
    found = estimates(SampledMean(shares, NOTHING.shape), shares, offsets, levels)
    assert np.abs(found - levels[:, None, None])[-12:].max() < 5e-4


def test_offsets_that_were_lost_are_found_again_in_the_latest_sums():
    shares, offsets = deck(6)
    mean = SampledMean(shares, NOTHING.shape)
    mean.resume(50, shares[:, None, None] * (0.3 + offsets))
    assert estimates(mean, shares, offsets, [0.3] * 6, first=50) == approx(0.3, abs=1e-5)


def test_what_the_leads_gained_counts_once():
    mean = SampledMean(deck(6)[0], NOTHING.shape)
    assert mean.update(0, NOTHING, NOTHING + 1) == approx(LEAD_LAG)
    assert not mean.update(1, NOTHING, NOTHING).any()
