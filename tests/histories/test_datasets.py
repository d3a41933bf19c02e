import numpy as np
import pandas as pd
import pytest

from adsel import InputError
from adsel.histories.chunks import Chunk, Protocol
from adsel.histories.datasets import Dataset, Origin, grouped
from adsel.histories.market import Market


def whole(means):
    table = pd.DataFrame(means, pd.date_range("2025-01-01", periods=30), dtype=float)
    return Dataset.of("t", table, Protocol().cut(30), Origin("t"))


def test_default_chunks_span_the_table():
    chunks = Protocol().cut(1211)
    assert (len(chunks), chunks[0], chunks[-1]) == (8, Chunk(0, 30, 150), Chunk(1061, 1091, 1211))
    assert set(np.diff([chunk.start for chunk in chunks])) == {151, 152}
    assert Protocol().cut(90)[0] == Chunk(0, 12, 60)


def test_a_short_table_repeats_no_chunk():
    assert [chunk.start for chunk in Protocol().cut(12)] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(("days", "length"), [(2, None), (100, 101)])
def test_a_table_that_is_too_short_is_refused(days, length):
    with pytest.raises(InputError, match=f"it has {days} days"):
        Protocol(chunk_days=length).cut(days)


def test_groups_have_close_means_within_a_category():
    table = whole({"a": 1, "b": 9, "c": 2, "d": 8, "e": 0.5, "f": 5, "g": 50, "h": np.nan})
    groups = grouped(table, 2, dict.fromkeys("abcdeh", "x") | dict.fromkeys("fg", "y"))
    named = {group.name: group.ads for group in groups}
    assert named == {"t-x-1": ["b", "d"], "t-x-2": ["a", "c"], "t-y": ["f", "g"]}
    assert sorted(groups[0].origin.left_out) == ["e", "h"]


def test_no_replayed_day_has_a_say_in_the_groups():
    table = whole({"a": 1, "b": 9, "c": 2, "d": 8})
    table.history.payoffs[table.replayed.min() :, 0] = 1000
    assert [group.ads for group in grouped(table, 2, {})] == [["b", "d"], ["a", "c"]]


def test_the_market_follows_its_seed_and_its_correlations():
    market = Market(ads=3, days=4000, correlation=0.8)
    assert market.table().equals(market.table())
    assert not market.table().equals(market.model_copy(update={"seed": 1}).table())
    assert market.table().corr().iloc[0].tolist() == pytest.approx([1, -0.4, 0.8], abs=0.04)


def test_the_market_drifts_and_bursts_only_when_asked():
    calm, drifting, bursting = (
        Market(days=1000, **options).table() for options in ({}, {"drift": 0.3}, {"bursts": 1})
    )
    assert abs(calm["ad-1"].autocorr()) < 0.1 < 0.6 < drifting["ad-1"].autocorr()
    assert (bursting > calm + 50).to_numpy().sum() == 20
