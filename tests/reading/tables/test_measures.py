"""Which columns are taken. Headers follow the platforms' exports; the figures are synthetic."""

import pytest


def report(header):
    """Two days of two rows. In the header, @ marks a column of names and ~ one of zeros."""
    columns = header.split("|")

    def cell(i, name, day, row):
        if i == 0:
            return f"2025-02-0{day}"
        return {"@": f"{'ab'[row]}{i}", "~": "0"}.get(name[0], str(10 * i + day + row))

    rows = [[cell(*column, d, r) for column in enumerate(columns)] for d in (6, 7) for r in (0, 1)]
    return "\n".join("\t".join(row) for row in [[c.lstrip("@~") for c in columns], *rows])


def marked(header):
    """The header without its marks, and the columns marked P=, X= (exposure) and E=."""
    columns = header.split("|")
    roles = [next((c[2:] for c in columns if c[:2] == f"{r}="), None) for r in "PXE"]
    return "|".join(c[2:] if c[1:2] == "=" else c for c in columns), *roles


@pytest.mark.parametrize(
    "header",
    [
        # Ad Manager, AdSense and AdMob
        "Date|@Ad unit|Ad server impressions|X=Total impressions|Unfilled impressions|"
        "Total Active View viewable impressions|E=Total clicks|P=Total CPM and CPC revenue ($)",
        "Date|@Ad unit|Total impressions|X=Ad Exchange impressions|P=Ad Exchange revenue ($)",
        "Date|@Ad unit|Ad Exchange ad requests|X=Total impressions|P=Total revenue",
        "Dimension.DATE|@Dimension.AD_UNIT_NAME|X=Column.TOTAL_AD_REQUESTS|"
        "Column.TOTAL_LINE_ITEM_LEVEL_IMPRESSIONS|E=Column.TOTAL_LINE_ITEM_LEVEL_CLICKS|"
        "P=Column.TOTAL_LINE_ITEM_LEVEL_ALL_REVENUE",
        "Date|@Ad unit|P=Estimated earnings (USD)|Page views|Page RPM (USD)|X=Impressions|"
        "Impression RPM (USD)|Active View Viewable|E=Clicks",
        "Date|@Ad unit|P=Est. earnings (USD)|Observed eCPM (USD)|X=Requests|Match rate (%)|"
        "Matched requests|Show rate (%)|Impressions|CTR (%)|E=Clicks",
        "Date|@Ad unit|P=Earnings|Matched requests|X=Impressions|~Requests|~Cost",
        "Date|@Ad unit|P=Earnings|X=Matched ad requests",
        "Datum|@Anzeigenblock|P=Geschätzte Einnahmen (EUR)|X=Anzeigenanfragen|Impressionen",
        "日付|@広告ユニット|P=推定収益額|X=広告リクエスト|表示回数|E=クリック数",
        # Affiliate networks, and TikTok
        "Date|@Offer|X=Impressions|Clicks|E=Conversions|P=Commission",
        "Date|@Advertiser|X=Impressions|Clicks|Total No|Total Value|P=Total Comm",
        "Date|@Ad name|X=Cost|Impression|E=Payments completed (website)|"
        "P=Payment completion ROAS (website)",
        # Google Ads and Microsoft
        "Day|@Campaign|Impr.|Clicks|X=Cost|E=Conversions|All conv.|P=Conv. value|All conv. value|"
        "View-through conv.|Cost / conv.|Conv. value / cost",
        "Day|@Campaign|X=Cost|Conversions|E=All conv.|P=All conv. value",
        "Day|@Campaign|Impr.|Clicks|X=Cost|P=Conv. value",
        "TimePeriod|@CampaignName|Impressions|Clicks|X=Spend|E=Conversions|P=Revenue|AllRevenue",
        "segments.date|@campaign.name|X=metrics.cost_micros|E=metrics.conversions|"
        "P=metrics.conversions_value",
        "Tag|@Kampagne|Impr.|X=Kosten|E=Conversions|P=Conv.-Wert",
        "Jour|@Campagne|Impr.|X=Coût|E=Conversions|P=Valeur de conv.",
        "Día|@Campaña|X=Coste|E=Conversiones|P=Valor de conv.",
        "Giorno|@Campagna|X=Costo|E=Conversioni|P=Valore conv.",
        "Dzień|@Kampania|Wyświetlenia|X=Koszt|E=Konwersje|P=Wartość konw.",
        "Gün|@Kampanya|X=Maliyet|E=Dönüşümler|P=Dönüşüm değeri",
        "День|@Кампания|Показы|X=Расход (руб.)|E=Конверсии|P=Доход (руб.)",
        "日|@キャンペーン|X=費用|E=コンバージョン|P=コンバージョン値|すべてのコンバージョン値",
        # Meta, Amazon, TikTok, Pinterest and Naver
        "Day|@Ad name|Reach|Impressions|X=Amount spent (USD)|Results|E=Purchases|"
        "P=Purchases conversion value|Purchase ROAS (return on ad spend)",
        "Dia|@Nome do anúncio|X=Valor usado (BRL)|E=Compras|P=Valor de conversão da compra",
        "Date|@Targeting|Impressions|Clicks|X=Spend|P=7 Day Total Sales |E=7 Day Total Orders (#)|"
        "14 Day Total Orders (#)|7 Day Total Units (#)|7 Day Advertised SKU Sales",
        "日期|@广告活动名称|展示量|点击量|X=花费|P=7天总销售额|E=7天总订单数(#)",
        "By Day|@Ad name|X=Cost|Impression|E=Complete payment|P=Total complete payment value",
        "DATE|@AD_ID|X=SPEND_IN_MICRO_DOLLAR|IMPRESSION_1|E=TOTAL_CHECKOUT|"
        "P=TOTAL_CHECKOUT_VALUE_IN_MICRO_DOLLAR",
        "일자|@키워드|노출수|X=광고비|E=총 주문수(14일)|P=총 전환매출액(14일)",
        # Names of the user's own, and affiliates
        "Date|@Ad|X=Impressions|Reach|P=Margin",
        "Date|@Advertiser|X=Impressions|Sales|P=Commission",
        "Date|@Ad|X=Impressions|P=Revenue|Commission",
        "Date|@Ad|X=Ad fees|P=Sales",
        # Names from APIs and warehouses
        "date_start|@ad_name|X=spend|social_spend|actions:link_click|E=actions:omni_purchase|"
        "actions:offsite_conversion.fb_pixel_purchase|action_values:omni_add_to_cart|"
        "P=action_values:omni_purchase|action_values:offsite_conversion.fb_pixel_purchase",
        "date|@ad_name|X=spend|E=actions_purchase|P=action_values_purchase",
        "date|@ad_name|X=spend|swipes|E=conversion_purchases|P=conversion_purchases_value",
        "date|@campaign|X=costInLocalCurrency|E=externalWebsiteConversions|"
        "P=conversionValueInLocalCurrency",
        "date|@campaign|impressions|X=paid_search_spend|shipping_cost|E=orders|P=revenue",
        "date|@campaign|impressions|X=marketing_cost_usd|E=orders|P=revenue",
        "date|@ad|X=impressions|time_spent|cost_of_goods_sold|P=revenue",
        "date|@ad|X=cost|brand_spend|cost_with_tax|P=revenue",
        # No exposure
        "Day|@Ad|Clicks|P=Revenue",
        "Day|@Ad|P=Impressions",
    ],
)
def test_money_and_what_it_is_per(read, header):
    header, *roles = marked(header)
    reading = read(report(header))
    assert [reading.payoff, reading.exposure, reading.events] == [r and r.strip() for r in roles]


@pytest.mark.parametrize(
    "header",
    [
        "Day|@Campaign|Impr.|Clicks|X=Cost|P=Conversions|~Conv. value",
        "Day|@Ad name|X=Amount spent (EUR)|P=Results|Purchases|Cost per result",
        "Date|@Creative|Impressions|Clicks|X=Media cost|P=Total conversions",
        "Date|@Ad|X=Impressions|Clicks|P=Conversions",
        "Date|@Ad|X=Impressions|Reach|Clicks (all)|P=Link clicks|CTR",
        "Date|@Ad|X=Impressions|Clicks (all)|P=Clicks (destination)",
        "Day|@Keyword|Impr.|P=Clicks|X=Cost|Avg. CPC",
        "Day|@Ad|P=Impressions|X=Spend|Order value (Add to cart)",
        "Date|@Keyword|X=Spend|Taps|Installs (Tap-Through)|P=Installs (Total)|Avg CPT|TTR",
        "date|@ad_name|X=spend|actions:link_click|P=actions:lead",
        "Tag|@Anzeige|X=Ausgegebener Betrag (EUR)|P=Ergebnisse",
        "Dag|@Campagne|X=Vertoningen|P=Klikken",
        "Dag|@Kampanj|X=Exponeringar|P=Klick",
        "Den|@Kampaň|X=Zobrazení|P=Prokliky",
        "Tanggal|@Kampanye|X=Biaya|P=Konversi",
        "Ngày|@Chiến dịch|X=Số tiền đã chi tiêu (VND)|P=Kết quả",
        "日期|@廣告名稱|X=花費金額 (TWD)|曝光次數|P=成果",
        "날짜|@광고|X=노출수|P=클릭수",
    ],
)
def test_a_count_is_its_own_events(read, header):
    header, payoff, exposure, _ = marked(header)
    reading = read(report(header))
    assert (reading.payoff, reading.exposure) == (payoff, exposure)
    assert (reading.history.events == reading.history.payoffs).all()
    assert reading.history.measure.currency is None


@pytest.mark.parametrize(
    ("header", "cells", "payoff", "per", "amount"),
    [
        ("Impressions,Clicks,eCPM", "2000,9,1.5", "revenue", "impressions", 3),
        ("Ad requests,Impressions,Ad request RPM", "4000,9,1.5", "revenue", "requests", 6),
        ("Page views,Page RPM (USD)", "4000,1.5", "revenue", "Page views", 6),
        ("Impressions,CTR", "2000,1.5%", "clicks", "impressions", 30),
        ("Impressions,CTR", "2000,0.015", "clicks", "impressions", 30),
        ("Impressions,CTR", "2000,1.5", "clicks", "impressions", 30),
        ("Impressions,CTR (%)", "2000,0.5", "clicks", "impressions", 10),
        ("Spend,Results,Purchase ROAS (return on ad spend)", "20,1,3.5", "sales", "cost", 70),
        ("Cost,Impressions,eCPM,ROAS", "20,100,200,350%", "sales", "cost", 70),
        ("cost_micros,ROAS", "20000000,3.5", "sales", "cost", 70),
    ],
)
def test_a_rate_is_multiplied_before_rows_are_summed(read, header, cells, payoff, per, amount):
    rows = [f"2025-02-06,a,{device},{cells}" for device in ("phone", "tablet")]
    history = read("\n".join([f"Day,Ad,Device,{header}", *rows])).history
    assert (history.measure.payoff, history.measure.per) == (payoff, per)
    assert history.payoffs.tolist() == [[pytest.approx(2 * amount)]]


GOOGLE = "Day|@Campaign|Impr.|Clicks|Cost|Conversions|Conv. value|Avg. CPC|Sessions"


@pytest.mark.parametrize(
    ("options", "payoff", "per", "events"),
    [
        ({"per": "impressions"}, "Conv. value", "impressions", "Conversions"),
        ({"per": "impr", "events": "clicks"}, "Conv. value", "impressions", "Clicks"),
        ({"per": "Sessions", "events": "none"}, "Conv. value", "Sessions", None),
        ({"payoff": "clicks"}, "Clicks", "cost", "Clicks"),
        ({"payoff": "Cost"}, "Cost", "impressions", "Clicks"),
        ({"payoff": "Avg. CPC", "per": "clicks"}, "cost", "Clicks", "Clicks"),
    ],
)
def test_options_take_names_and_plain_words(read, options, payoff, per, events):
    reading = read(report(GOOGLE), **options)
    measure = reading.history.measure
    assert (measure.payoff, measure.per, reading.events) == (payoff, per, events)
    assert reading.warning is None


@pytest.mark.parametrize("options", [{"per": "day"}, {"per": "Day"}, {"payoff": "Avg. CPC"}])
def test_daily_totals_have_no_history(read, options):
    assert read(report(GOOGLE), **options).history is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"per": "Sesions"}, "Did you mean Sessions"),
        ({"per": "requests"}, 'no column "requests"'),
        ({"per": "Avg. CPC"}, "it is a rate"),
        ({"per": "Campaign"}, "it is already the date, the ad"),
        ({"per": "cost", "payoff": "Cost"}, "it is already"),
        ({"per": "cost", "payoff": "Avg. CPC"}, 'not what "Avg. CPC" is known to be a rate of'),
        ({"events": "Avg. CPC"}, "it is not a count"),
        ({"placement": "Campaign", "ad": "Campaign"}, "must be different columns"),
    ],
)
def test_an_option_that_cannot_work(refusal, options, message):
    assert message in refusal(report(GOOGLE), **options)


def test_several_exposures_are_refused_with_both_ways_out(read, refusal):
    content = report("Date|@Ad unit|Ad server impressions|AdSense impressions|Total revenue")
    message = refusal(content)
    assert 'exposure column could be any of "Ad server impressions", "AdSense impr' in message
    assert "--per COLUMN" in message and "--per day" in message
    assert read(content, per="day").payoff == "Total revenue"


def test_results_of_different_types_are_not_compared(read, refusal):
    content = report("Day|@Ad name|Amount spent|Results|@Result indicator")
    assert '"Results" counts different things, such as "a4" and "b4"' in refusal(content)
    assert read(content, payoff="Results").exposure == "Amount spent"
    assert read(content.replace("b4", "a4")).payoff == "Results"
    assert read(report("Day|@Ad|Spend|Results|@Result type|Purchases")).payoff == "Purchases"


def test_results_are_the_events_of_sales_only_if_they_are_purchases(read):
    content = report("Day|@Ad|Spend|Results|@Result indicator|Purchases conversion value")
    content = content.replace("b4", "a4")
    assert read(content.replace("a4", "actions:link_click")).events is None
    assert read(content.replace("a4", "actions:fb_pixel_purchase")).events == "Results"


def test_an_advertiser_with_no_sale_yet_is_not_told_to_spend(read):
    reading = read(report("Day|@Campaign|Impr.|Clicks|Cost|~Conversions"))
    assert (reading.payoff, reading.exposure) == ("Conversions", "Cost")
    assert "every payoff is zero" in reading.summary()
    assert 'pass --payoff "Clicks"' in reading.warning


def test_requests_that_miss_some_impressions_give_way(read):
    reading = read("Date,Ad,Requests,Impressions,Earnings\n2025-02-06,a,9,5,1\n2025-02-06,b,,5,1")
    assert reading.exposure == "Impressions"
    assert '"Requests" not used' in reading.summary()


@pytest.mark.parametrize(
    ("header", "column"),
    [("Viewable impressions", "Viewable impressions"), ("Impr.|Handling cost", "Handling cost")],
)
def test_a_possible_exposure_is_pointed_out(read, header, column):
    summary = read(report(f"Date|@Ad|Revenue|{header}")).summary()
    assert f'not taken as the exposure: "{column}"; see --per' in summary


@pytest.mark.parametrize(
    ("columns", "options", "ad", "placement"),
    [
        ("@Ad unit|@Ad unit ID|@Line item|@Line item ID", {}, "Line item", "Ad unit"),
        ("@Placement|@Ad unit|@Advertiser|@Line item|@Creative", {}, "Creative", "Ad unit"),
        ("@Ad unit|@Ad source", {}, "Ad source", "Ad unit"),
        ("@Slot|@Network", {}, "Network", "Slot"),
        ("@Anzeigenblock|@Werbebuchung", {}, "Werbebuchung", "Anzeigenblock"),
        ("@Ad unit 1|@Ad unit 2|@Line item", {}, "Line item", "Ad unit 1 > Ad unit 2"),
        ("@Placement|@Creative|Media cost", {}, "Creative", "Placement"),
        ("@Ad unit|@Country", {}, "Ad unit", None),
        ("@Ad name|@Placement|Amount spent", {}, "Ad name", None),
        ("@Campaign|@Placement|@Network|Cost", {}, "Campaign", None),
        ("@Ad name|@Placement|Amount spent", {"placement": "Placement"}, "Ad name", "Placement"),
        ("@Ad unit|@Line item", {"placement": "none"}, "Line item", None),
        ("@Ad unit|@Line item", {"ad": "Ad unit"}, "Ad unit", None),
        ("@Ad unit|@Order", {"ad": "Order"}, "Order", "Ad unit"),
        ("@Page|@Banner", {"placement": "Page"}, "Banner", "Page"),
        ("@Ad unit|@Line item", {"per": "day"}, "Ad unit", None),
    ],
)
def test_ads_and_their_placements(read, columns, options, ad, placement):
    reading = read(report(f"Date|{columns}|Impressions|Revenue"), **options)
    assert (reading.ad, reading.placement) == (ad, placement)


def test_one_network_leaves_the_choice_to_the_ad_units(read):
    content = report("Date|@Ad unit|@Ad source|Impressions|Earnings").replace("b2", "a2")
    assert read(content).history.ads == ["a1", "b1"]


def test_an_affiliates_totals_point_to_earnings_per_click(read):
    text = report("Date|@Offer|Clicks|Conversions|Payout")
    assert 'pass --per "Clicks"' in read(text).warning
    assert read(text, per="day").warning is None
    reading = read(text, per="Clicks")
    assert (reading.history.measure.rate, reading.events) == ("Payout per click", "Conversions")


def test_conversions_without_a_value_are_pointed_out(read):
    text = "Day,Campaign,Cost,Conversions,Conv. value\n2025-02-06,Shop,10,2,50\n"
    assert read(text + "2025-02-06,Leads,10,0,0\n").warning is None
    text += "2025-02-06,Leads,10,6,0\n"
    assert read(text).warning.startswith('75% of the "Conversions" have no value')
    assert read(text, payoff="Conv. value").warning is None
