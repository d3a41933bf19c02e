"""Who is who, and who competes."""

import pytest

from adsel.basics.errors import InputError
from adsel.reading import read_history


def report(header, *rows):
    """Rows that start with a day of February, each with a cost of 1 and a value of 2."""
    return "\n".join([f"Day,{header},Cost,Conv. value", *(f"2025-02-0{row},1,2" for row in rows)])


def test_an_id_outlives_a_name(advice):
    history = advice("renamed_same_id.csv").history
    assert history.ads == ["Stoves", "Tents 2025"]
    assert history.ran.all()
    assert history.metadata.ids == {"Stoves": "7002", "Tents 2025": "7001"}
    assert history.metadata.cells["Tents 2025"] == {"Campaign": "Tents 2025", "Campaign ID": "7001"}
    assert {history.metadata.find(name, history.ads) for name in ("Tents", "7001")} == {
        "Tents 2025"
    }


def test_namesakes_with_ids(advice):
    reading = advice("same_name_two_ids.csv", per="day")
    assert list(reading.table) == ["Parents > Clip 1", "Photo", "Students > Clip 1"]
    cells = reading.metadata.cells["Students > Clip 1"]
    assert list(cells) == ["Ad set name", "Ad name", "Ad ID"]
    assert list(cells.values()) == ["Students", "Clip 1", "880002"]


@pytest.mark.parametrize(
    ("name", "found"),
    [("Parents>Photo", "Photo"), ("880001", "Parents > Clip 1"), ("Photo", "Photo")],
)
def test_an_ad_is_found_by_path_id_or_name(advice, name, found):
    history = advice("same_name_two_ids.csv").history
    assert history.metadata.find(name, history.ads) == found


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Clip 1", "any of 2 ads. Name one of: Parents > Clip 1, Students > Clip 1"),
        ("Foto", "Foto is not in the history. Did you mean Photo?"),
    ],
)
def test_a_name_that_finds_no_one_ad(advice, name, message):
    history = advice("same_name_two_ids.csv").history
    with pytest.raises(InputError, match=message):
        history.metadata.find(name, history.ads)


def test_namesakes_without_ids_and_the_way_back(advice):
    ads = advice("same_name_two_campaigns.csv").history.ads
    assert ads == ["Bikes > Fans", "Bikes > Wide", "Helmets > Fans", "Helmets > Wide"]
    summed = advice("same_name_two_campaigns.csv", ad="Ad set name").history
    assert summed.metadata.cells == {ad: {"Ad set name": ad} for ad in ("Fans", "Wide")}


@pytest.mark.parametrize(
    ("header", "rows", "ads"),
    [
        ("Ad,Ad ID", ["1,a,7", "1,a,8"], ["a (7)", "a (8)"]),
        ("Ad,Ad ID", ["1,a,7", "1,b,8", "2,b,7", "2,a,8"], ["a", "b"]),
        ("Ad,Ad ID", ["1,a,", "2,a,7"], ["a"]),
        ("Ad,Ad ID", ["1,a,1.2E+17", "1,b,1.2E+17"], ["a", "b"]),
        ("Campaign,Ad,Ad ID", ["1,old,a,7", "2,new,a,7"], ["a"]),
        ("Campaign,Campaign ID,Ad", ["1,old,5,a", "2,new,5,a"], ["a"]),
        ("Campaign,Campaign ID,Ad", ["1,c,5,a", "1,c,6,a"], ["a (5)", "a (6)"]),
        ("Ad group,Search keyword,Keyword ID", ["1,g,k,7", "1,h,k,7"], ["g > k", "h > k"]),
        ("Ad group ID,Keyword,Keyword ID", ["1,5,k,7", "2,6,k,7"], ["5 > k", "6 > k"]),
        ("Campaign,Ad group,Ad", ["1,c,g,a", "1,d,g,a"], ["c > a", "d > a"]),
        ("Campaign,Ad group,Ad", ["1,c,g,a", "1,d,h,a"], ["g > a", "h > a"]),
        ("Account name,Campaign", ["1,x,c", "1,y,c"], ["x > c", "y > c"]),
        ("Campaign,Device", ["1,c,phone", "1,c,tablet"], ["c"]),
        ("Kampagne,Kampagnen-ID", ["1,alt,7", "2,neu,7"], ["neu"]),
        ("キャンペーン名,キャンペーンID", ["1,春,7", "2,夏,7"], ["夏"]),
        ("campaign.id,campaign.name", ["2,7,new", "1,7,old"], ["new"]),
    ],
)
def test_who_is_who(read, header, rows, ads):
    reading = read(report(header, *rows))
    assert reading.history.ads == list(reading.table) == ads
    assert reading.history.exposures.sum() == len(rows)


def test_placements_of_one_name_are_kept_apart(read):
    header = "Date,Ad unit,Ad unit ID,Line item,Impressions,Revenue"
    rows = [f"2025-02-01,{unit},{ad},9,1" for unit in ("top,1", "top,2", "end,3") for ad in "xy"]
    history = read("\n".join([header, *rows])).history
    assert history.placement_names == ["end", "top (1)", "top (2)"]
    assert history.metadata.placement_heading == "Ad unit"


def test_a_name_given_once(advice):
    history = advice("pivot_name_once.csv").history
    assert history.ads == ["Bikes", "Helmets"]
    assert history.payoffs.sum(axis=0).tolist() == [5000, 1760]


def test_names_given_once_at_two_levels(read):
    lines = ["Campaign,Ad set,Day,Cost,Conv. value"]
    for campaign in "cde":
        lines.append(f"{campaign},All,All,4,8")
        for ad_set in "gh":
            lines += [f",{ad_set},All,2,4", ",,2025-02-01,1,2", ",,2025-02-02,1,2"]
    history = read("\n".join(lines)).history
    assert history.ads == [f"{campaign} > {ad_set}" for campaign in "cde" for ad_set in "gh"]
    assert (history.exposures == 1).all()


def test_ads_without_a_name_do_not_join_the_one_above(refusal):
    rows = [f"{day},{ad}" for day in "123" for ad in ("a", "", "b", "")]
    assert "the ad is not named" in refusal(report("Ad", *rows))


def test_a_paused_campaign(advice):
    assert advice("paused_status.csv").history.metadata.paused == {"Easter sale": "Paused"}


@pytest.mark.parametrize(
    ("column", "status", "is_paused"),
    [
        ("Ad delivery", "not_delivering", True),
        ("Delivery status", "recently_completed", True),
        ("effective_status", "ADSET_PAUSED", True),
        ("ad_group_ad.status", "REMOVED", True),
        ("AdGroupStatus", "Deleted", True),
        ("State", "archived", True),
        ("operation_status", "DISABLE", True),
        ("keywordDisplayStatus", "CAMPAIGN_ON_HOLD", True),
        ("Kampagnenstatus", "Pausiert", True),
        ("État de la campagne", "Mise en veille", True),
        ("キャンペーンのステータス", "一時停止", True),
        ("캠페인 상태", "일시중지됨", True),
        ("Status", "Eligible (limited)", False),
        ("CampaignStatus", "Budget paused", False),
        ("Status reasons", "some ads disapproved", False),
        ("Bid strategy status", "Inactive", False),
        ("Label", "Paused", False),
    ],
)
def test_statuses(read, column, status, is_paused):
    metadata = read(report(f"Ad,{column}", f"1,a,{status}", "1,b,Active")).metadata
    assert metadata.paused == ({"a": status} if is_paused else {})


def test_only_the_latest_status_of_the_whole_ad_counts(read):
    rows = ["1,c,a,Paused", "2,c,a,Enabled", "1,c,b,Enabled", "2,c,b,Paused"]
    content = report("Campaign,Ad,Ad status", *rows)
    assert read(content).metadata.paused == {"b": "Paused"}
    assert read(content, ad="Campaign").metadata.paused == {}


def test_ad_units_are_slots_unless_the_user_names_them(advice):
    assert advice("slots_not_rivals.csv").history.metadata.slots == "Ad unit"
    assert advice("slots_not_rivals.csv", ad="Ad unit").history.metadata.slots is None
    assert advice("price_bucket.csv").history.metadata.slots is None


@pytest.mark.parametrize(
    ("header", "slots"),
    [
        ("Site,Country,Impressions,Earnings", "Site"),
        ("Format,Country,Impressions,Earnings", "Format"),
        ("App,Ad size,Impressions,Earnings", "Ad size"),
        ("Placement,Country,Clicks,Earnings", "Placement"),
        ("Placement,Country,Cost,Revenue", None),
        ("Ad source,Country,Impressions,Earnings", None),
    ],
)
def test_slots(tmp_path, header, slots):
    path = tmp_path / "report.csv"
    path.write_text(f"Date,{header}\n2025-02-01,a,x,9,1\n2025-02-01,b,y,8,2")
    assert read_history(path).metadata.slots == slots


@pytest.mark.parametrize("typed", ["SOAP", "Soap.", "Ｓｏａｐ"])
def test_names_that_are_nearly_alike_stay_apart_with_a_note(read, daily, typed):
    reading = read(daily("Day,Campaign,Cost,Sales", "Soap,5,9", f"{typed},6,9", "Soap 2,7,9"))
    assert len(reading.history.ads) == 3
    (note,) = reading.notes
    assert ("nearly alike" in note, f'"{typed}"' in note, "Soap 2" in note) == (True, True, False)
