"""A random table, written in a random dialect, reads back as itself."""

import csv
import gzip
import io
from datetime import date, timedelta

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

NAMES = ["café", "a, b", 'the "best"', "0042", "NA", "Total Gym", "x;y", "two\nlines", "1.5", "+a"]
HEADERS = [
    ("date", "ad", "payoff"),
    (" DAY", "Campaign name ", "Amount spent"),
    ("Datum", "Anzeige", "Umsatz"),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y", "%Y%m%d", "%Y-%m-%dT08:30Z"]
MARKS = [("", "."), (",", "."), (".", ","), ("\u00a0", ","), ("'", ".")]
MONEY = ["{sign}{digits}", "{sign}${digits}", "{sign}{digits} €", "EUR {digits}{sign}"]
pick = st.sampled_from


@st.composite
def tables(draw):
    """Cents by day and ad. The first day is past the 12th, which settles the order of dates."""
    ads = draw(st.lists(pick(NAMES), min_size=1, max_size=4, unique=True))
    first = draw(st.dates(date(2015, 1, 1), date(2030, 1, 1))).replace(day=13)
    days = [first + timedelta(offset) for offset in range(draw(st.integers(2, 25)))]
    random = draw(st.randoms(use_true_random=True))
    return {
        day: {
            ad: random.randint(-(10**4), 10 ** random.randint(1, 9))
            for ad in ads
            if day == first or ad == ads[0] or random.random() < 0.7
        }
        for day in days
    }


@st.composite
def exports(draw):
    table, random = draw(tables()), draw(st.randoms(use_true_random=True))
    ads = list(table[min(table)])
    (thousands, decimal), money, form = draw(pick(MARKS)), draw(pick(MONEY)), draw(pick(DATES))
    header, absent = draw(pick(HEADERS)), draw(pick(["", "--", "N/A"]))

    def amount(cents):
        digits = f"{abs(cents) / 100:,.2f}".translate({ord(","): thousands, ord("."): decimal})
        return money.format(sign="-" * (cents < 0), digits=digits)

    if draw(st.booleans()):
        header = [header[0], *ads]
        rows = [
            [day.strftime(form), *(amount(cents[ad]) if ad in cents else absent for ad in ads)]
            for day, cents in table.items()
        ]
        total = ["Total", *(amount(sum(c.get(ad, 0) for c in table.values())) for ad in ads)]
    else:
        splits = draw(pick([[], [125]]))
        header, rows = [*header, "Device", "CTR"], []
        for day, cents in table.items():
            for ad, whole in cents.items():
                for device, part in enumerate([whole - sum(splits), *splits]):
                    rows.append([day.strftime(form), ad, amount(part), f"d{device}", "< 10%"])
        everything = amount(sum(sum(cents.values()) for cents in table.values()))
        total = [*draw(pick([("", ""), ("Total", ""), ("", "Total: Account")])), everything, "", ""]
        order = draw(st.permutations(range(5)))
        header, total, *rows = ([row[i] for i in order] for row in [header, total, *rows])
    random.shuffle(rows)
    rows.insert(draw(pick([0, len(rows)])), draw(pick([total, []])))
    titles = draw(pick([[], [["Day"], ["May 1, 2025 - May 9, 2025"]], [["Rows", "7"], []]]))
    footer = draw(pick([[], [[], ["© Example"]]]))

    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(pick(",;\t")),
        lineterminator=draw(pick(["\n", "\r\n", "\r"])),
        quoting=csv.QUOTE_ALL if "two\nlines" in ads else draw(pick([csv.QUOTE_ALL, 0])),
    ).writerows([*titles, header, *rows, *footer])
    content = text.getvalue().encode(draw(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return table, gzip.compress(content) if draw(st.booleans()) else content


@settings(
    max_examples=150,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(exports())
def test_round_trip(read, export):
    table, content = export
    found = {day.date(): row.dropna().to_dict() for day, row in read(content).table.iterrows()}
    assert found == {
        day: {ad: cents / 100 for ad, cents in row.items()} for day, row in table.items()
    }
