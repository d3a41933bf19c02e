"""Whose budgets are set: `level`, and what the metadata says of it."""

from pathlib import Path

import pytest

from adsel.reading import ReadOptions, read_history, read_table
from adsel.sweep.spec.preparing import prepare

META = "Day,Campaign name,Ad set name,Ad name,Ad set budget,Amount spent (USD),Purchases"


def spend(reading):
    return dict(zip(reading.history.ads, reading.history.exposures.sum(axis=0), strict=True))


def test_keywords_are_summed_to_their_campaigns(account):
    keywords = account("budgets_for_keywords.csv")
    assert (keywords.metadata.level, keywords.metadata.holds_budgets) == ("Targeting", False)
    assert len(keywords.history.ads) == 4
    for level in ("auto", "campaign", "Campaign Name"):
        campaigns = account("budgets_for_keywords.csv", level=level)
        assert spend(campaigns) == pytest.approx({"Hat": 1880.74, "Socks": 2321.88})
        assert (campaigns.metadata.level, campaigns.metadata.holds_budgets) == ("Campaign", True)
        assert campaigns.metadata.cells["Hat"] == {"Campaign Name": "Hat"}
    for options in ({"level": "Targeting"}, {"level": "auto", "ad": "Targeting"}):
        assert spend(account("budgets_for_keywords.csv", **options)) == spend(keywords)


@pytest.mark.parametrize(
    ("header", "taken", "level", "holds_budgets"),
    [
        ("Day,Campaign,Ad group,Keyword,Cost,Conversions", "Campaign", "Campaign", True),
        ("Day,Campaign name,Ad set name,Ad name,Spend,Leads", "Ad set name", "Ad set", True),
        ("Day,Campaign,Line item,Creative,Cost,Clicks", "Line item", "Line item", True),
        ("Day,Account,Ad group,Keyword,Cost,Conversions", "Keyword", "Keyword", False),
        ("Day,Note,Device,Ad name,Cost,Conversions", "Ad name", "Ad", False),
        ("Day,Note,Device,ad,Cost,Conversions", "ad", None, True),
        ("Day,Note,Device,channel,Cost,Conversions", "channel", "Channel", True),
        ("Day,Campaign,Ad group,Keyword,Impressions,Clicks", "Keyword", "Keyword", False),
        ("Tag,Kampagne,Anzeigengruppe,Keyword,Kosten,Klicks", "Kampagne", "Campaign", True),
        (
            "Tag,Kampagnenname,Anzeigengruppenname,Anzeigenname,Ausgegebener Betrag (EUR),Klicks",
            "Anzeigengruppenname",
            "Ad set",
            True,
        ),
    ],
)
def test_auto_takes_the_finest_level_with_a_budget(
    read, daily, header, taken, level, holds_budgets
):
    reading = read(daily(header, "A,a,x,50,1", "A,b,y,60,2", "B,c,z,70,3"), level="auto")
    metadata = reading.metadata
    assert (reading.ad, metadata.level, metadata.holds_budgets) == (taken, level, holds_budgets)


def test_an_ad_group_with_a_budget_of_its_own_is_a_level(read, daily):
    header = "Day,Campaign name,Ad group name,Ad name,Ad group budget,Cost,Conversions"
    reading = read(daily(header, "A,a,x,20,5,1", "A,a,y,20,6,2", "A,b,z,30,7,3"), level="auto")
    assert reading.metadata.budgets == {"a": 20, "b": 30}


def test_namesakes_stay_apart(read, daily):
    rows = "A,Wide,x,20,5,1", "A,Wide,y,20,6,2", "B,Wide,x,30,7,3"
    reading = read(daily(META, *rows), level="auto")
    assert spend(reading) == {"A > Wide": 33, "B > Wide": 21}
    assert reading.metadata.budgets == {"A > Wide": 20, "B > Wide": 30}


def test_metas_campaign_budgets_make_the_campaign_the_level(read, daily):
    rows = [f"{path},Using campaign budget,5,1" for path in ("A,a,x", "A,b,y", "B,c,z")]
    assert spend(read(daily(META, *rows), level="auto")) == {"A": 30, "B": 15}
    assert not read(daily(META, *rows), level="ad set").metadata.holds_budgets


def test_a_level_may_group_campaigns(read, daily):
    text = daily("Day,Portfolio name,Campaign,Cost,Sales", "P,A,5,9", "P,B,6,9", "Q,C,7,9")
    reading = read(text, level="portfolio")
    assert (spend(reading), reading.metadata.level) == ({"P": 33, "Q": 21}, "Portfolio")


def test_subtotals_are_skipped_and_rows_without_a_keyword_count(read, daily):
    header = "Day,Campaign,Keyword,Cost,Conversions"
    subtotals = daily(header, "A,,5,1", "A,x,5,1", "B,,7,3", "B,y,7,3")
    assert spend(read(subtotals, level="auto")) == {"A": 15, "B": 21}
    without_keywords = daily(header, "A,x,5,1", "A,y,6,1", "Shopping,--,7,3")
    assert spend(read(without_keywords, level="auto")) == {"A": 33, "Shopping": 21}


@pytest.mark.parametrize("renamed", ["A,x2,1", "A2,x,1"])
def test_a_renaming_between_downloads_counts_nothing_twice(tmp_path, daily, renamed):
    header = "Day,Campaign,Ad name,Ad ID,Cost,Conversions"
    (tmp_path / "old.csv").write_text(daily(header, "A,x,1,5,1", "B,y,2,7,3"))
    (tmp_path / "new.csv").write_text(daily(header, f"{renamed},5,1", "B,y,2,7,3", days=(4, 5, 6)))
    reading = read_table(tmp_path, ReadOptions(level="auto"))
    assert spend(reading) == {renamed.split(",")[0]: 20, "B": 28}


def test_an_unknown_level_is_refused(refusal, daily):
    text = daily("Day,Campaign,Keyword,Cost,Conversions", "A,x,5,1")
    message = refusal(text, level="Ad set")
    assert 'there is no level "Ad set". Choose from: Campaign, Keyword.' in message
    assert "--level COLUMN (level in a spec or in Python)" in message
    assert "Did you mean Campaign?" in refusal(text, level="Campain")
    assert "both choose the ads" in refusal(text, level="Campaign", ad="Keyword")


def test_headings_in_other_languages_get_english_ones(read, daily, account):
    assert account("german_headers.csv").metadata.english_headings == {"Kampagne": "Campaign"}
    text = daily("Tag,Kampagne,Kampagnen-ID,Anzeigengruppe,Keyword,Kosten,Klicks", "A,1,a,x,5,1")
    assert read(text).metadata.english_headings == {
        "Kampagne": "Campaign",
        "Kampagnen-ID": "Campaign ID",
        "Anzeigengruppe": "Ad group",
    }


def test_only_the_default_sweep_chooses_the_level(account):
    path = account("budgets_for_keywords.csv").source
    assert len(read_history(path).ads) == 4

    (default,) = prepare(None, print, [Path(path)]).sweep.datasets
    assert (default.ads, default.origin.options) == (["Hat", "Socks"], {})
    (listed,) = prepare({"datasets": [path], "policies": ["even"]}, print).sweep.datasets
    assert (len(listed.ads), listed.origin.options) == (4, {"level": "Targeting"})
