import pytest


def report(header):
    """Two days of two ads, with cells that suit each column's name."""
    columns = header.split(",")
    rows = [
        [
            f"2025-02-0{day}" if i == 0 else f"{ad}{i}" if name[0] == "@" else f"{day}.{i}5"
            for i, name in enumerate(columns)
        ]
        for day in (6, 7)
        for ad in "ab"
    ]
    return "\n".join(",".join(row) for row in [columns, *rows]).replace("@", "")


@pytest.mark.parametrize(
    ("header", "ad", "payoff"),
    [
        (" DATE ,@ ad_name,PAYOFF ", "ad_name", "PAYOFF"),
        ("Day,@Campaign,@Ad group,@Keyword,Cost / conv.,Budget,Cost", "Keyword", "Cost"),
        ("Day,@Campaign,Cost,Conv. value / cost,Conv. value", "Campaign", "Conv. value"),
        ("Date,@Site,Page RPM (USD),Estimated earnings (USD)", "Site", "Estimated earnings (USD)"),
        ("TimePeriod,@AdGroupName,Spend,RevenuePerConversion,Revenue", "AdGroupName", "Revenue"),
        ("Date,@Targeting,Spend,Total Advertising Cost of Sales (ACOS)", "Targeting", "Spend"),
        ("Date,@Campaign Name,Spend,7 Day Total Sales ", "Campaign Name", "7 Day Total Sales"),
        ("Date,@Ad,Last year revenue,Revenue (Compare to),Cost", "Ad", "Cost"),
        ("Date,@Ad unit,Total CPM and CPC revenue ($)", "Ad unit", "Total CPM and CPC revenue ($)"),
        ("Tag,@Kampagne,Kosten pro Klick,Kosten (EUR)", "Kampagne", "Kosten (EUR)"),
        ("Día,@Nombre del anuncio,CPM,Importe gastado", "Nombre del anuncio", "Importe gastado"),
        ("日,@キャンペーン名,結果の単価,消化金額 (JPY)", "キャンペーン名", "消化金額 (JPY)"),
        ("date,@campaignName,cost,sales7d", "campaignName", "sales7d"),
        ("Datum,@Kampagne,Ausgaben,Klickpreis,Nettoumsatz", "Kampagne", "Nettoumsatz"),
        ("日期,@广告活动名称,花费,7天总销售额,7天内广告SKU销售额", "广告活动名称", "7天总销售额"),
        ("Dia,@Anúncio,Valor usado,Valor de conversão", "Anúncio", "Valor de conversão"),
        ("Day,@Ad,AllRevenue,Revenue,Spend", "Ad", "Revenue"),
        ("Day,@Ad,AdSense revenue,Total revenue,Ad Exchange revenue", "Ad", "Total revenue"),
        ("Day,@Ad unit (all levels),@Advertiser,Revenue", "Ad unit (all levels)", "Revenue"),
        ("segments_date,@ad_id,metrics_clicks,metrics_cost", "ad_id", "metrics_clicks"),
        ("when,@Device,@what,Budget,how much", "what", "how much"),
    ],
)
def test_columns_are_found(read, header, ad, payoff):
    reading = read(report(header))
    assert (reading.ad, reading.payoff) == (ad, payoff)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Day,@Ad,Clicks,Points", '"Clicks", "Points". To choose, pass --payoff'),
        ("Day,@Ad,Gross revenue,Net revenue,Cost", 'any of "Gross revenue", "Net revenue".'),
        ("Day,@Ad,Revenue 2024,Cost", 'any of "Revenue 2024", "Cost"'),
        ("Day,@Ad,Avg. CPC", "only if you pass --payoff"),
        ("Day,@Ad,Budget,Last Year Spend", "only if you pass --payoff"),
        ("Day,@App,@Source,Earnings", 'any of "App", "Source". To choose, pass --ad'),
        ("Day,@Ad,Cost,Cost", '2 different columns are called "Cost"'),
        ("Day,Clicks,Cost", "no column names the ads"),
        ("Day,@Country,Earnings", "no column names the ads"),
        ("Day,@Ad,Revenue,Net revenue", 'any of "Revenue", "Net revenue".'),
        ("Day,@Ad,sales7d,sales14d,cost", 'any of "sales7d", "sales14d".'),
        ("Day,@Ad,ReturnOnAdSpend,Klickrate", "only if you pass --payoff"),
        ("Day,Page RPM,Avg. CPC", 'If each column is an ad, rename or remove "Page RPM"'),
        ("Day,x,x", 'two columns are called "x"'),
    ],
)
def test_doubt_lists_the_candidates(refusal, header, message):
    assert message in refusal(report(header))


def test_options_name_columns_in_any_case(payoffs, refusal):
    content = report("Day,@Campaign,@Keyword,Avg. CPC,Cost")
    assert payoffs(content, ad="campaign", payoff="avg cpc")["a1"] == [6.35, 7.35]
    assert "Did you mean Cost?" in refusal(content, payoff="Cots")
    assert "must be different columns" in refusal(content, ad="Cost", payoff="Cost")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",date,ad,payoff\n0,2025-02-06,7,1\n1,2025-02-07,7,2", {"7": [1, 2]}),
        ("Day,Ad,Cost,Ad,Cost\n2025-02-06,a,1,a,1", {"a": [1]}),
        ("Day,Ad,Revenue,Cost\n2025-02-06,a,,2", {"a": [2]}),
        ("Day,Ad name,Ad ID,Cost\n2025-02-06, --,12,2", {"12": [2]}),
        ("segments.date,campaign.id,metrics.cost_micros\n2025-02-06,12,1500000", {"12": [1.5]}),
        ("Day,Ad name,Ad ID,Cost\n2025-02-06,a,1,2\n2025-02-06, --,3,4", {"a": [2], "3": [4]}),
        ("date,a_micros,b\n2025-02-06,1500000,2", {"a_micros": [1.5], "b": [2]}),
        ("date,Meta spend,Bing cost\n2025-02-06,5,6", {"Meta spend": [5], "Bing cost": [6]}),
        ("date,a,Budget,Average\n2025-02-06,5,50,5", {"a": [5]}),
        ("date,payoff1,Brand / CPC\n2025-02-06,5,6", {"payoff1": [5], "Brand / CPC": [6]}),
        ("Day,Date,Ad,Cost\nThursday,2025-02-06,a,1", {"a": [1]}),
        (",1,2\n2025-02-06,--,--\n2025-02-07,5,6", {"1": [None, 5], "2": [None, 6]}),
        ("date,Campaign,Sales\n2025-02-06,5,6", {"Campaign": [5], "Sales": [6]}),
        ("#,date,weekday,a,b,by\n1,2025-02-06,Thu,5,6,Jo", {"a": [5], "b": [6]}),
        ("date,a,new\n2025-02-06,5,\n2025-02-07,,6", {"a": [5, None], "new": [None, 6]}),
    ],
)
def test_layouts(payoffs, content, expected):
    assert payoffs(content, per="day") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Day,Ad ID,Cost\n2025-02-06,1.20211E+17,2", "a spreadsheet has rounded"),
        ("date,x,y\n2025-02-06,1,2\n2025-02-06,2,3\n2025-02-07,1,4\n2025-02-07,2,5", "--ad"),
        ("date,a,b\n2025-02-06,1,\n2025-02-07,2,12.3O", '"12.3O" is not a number'),
        ("ad,2025-02-06,2025-02-07\na,1,2\nb,3,4", "dates run across the header"),
        ("2025-02-06,a,1\n2025-02-07,a,2", "no header"),
        ("Opened,Closed,Ad,Cost\n2025-02-06,2025-02-07,a,1", "pass --date COLUMN"),
    ],
)
def test_refused_layouts(refusal, content, message):
    assert message in refusal(content)


def test_long_tables_sort_ads_and_wide_ones_keep_their_order(read):
    assert list(read("date,ad,payoff\n2025-02-06,b,1\n2025-02-06,a,1").table) == ["a", "b"]
    assert list(read("date,b,a\n2025-02-06,1,1").table) == ["b", "a"]


def test_categories(read):
    content = "date,ad,payoff,Category\n2025-02-06,a,1,Toys\n2025-02-06,b,1,\n2025-02-07,a,1,{}"
    assert read(content.format("Toys")).categories == {"a": "Toys"}
    mixed = read(content.format("Food"))
    assert not mixed.categories
    assert '"a" has more than one' in mixed.summary()


def test_in_daily_totals_earnings_that_are_not_tracked_give_way_to_cost(read):
    content = "Day,Ad,Revenue,Spend\n2025-02-06,a,0.00,2\n2025-02-07,a,{},3"
    assert read(content.format("0.01")).payoff == "Revenue"
    untracked = read(content.format("0.00"), per="day")
    assert untracked.payoff == "Spend"
    assert 'being empty or all 0: "Revenue"' in untracked.summary()


def test_empty_payoff_of_an_ad_that_ran_is_pointed_out(read):
    content = "Day,Ad,Amount spent,Purchases conversion value\n2025-02-06,a,2,\n2025-02-07,a,3,9"
    assert 'no payoff in 1 row with "Amount spent" above 0' in read(content, per="day").summary()
    assert not read(content, per="day", missing="zero").notes
