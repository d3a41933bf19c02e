import pytest


def column(*cells, header="date,ad,payoff", delimiter=","):
    rows = [
        f'2025-02-{day:02},a,"{cell}"'.replace(",", delimiter, 2)
        for day, cell in enumerate(cells, 1)
    ]
    return "\n".join([header.replace(",", delimiter), *rows])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.56", 1234.56),
        ("1.234,56", 1234.56),
        ("1\u202f234,56 €", 1234.56),
        ("CHF 1'234.56", 1234.56),
        ("₹12,34,567.5", 1234567.5),
        ("1.234.567", 1234567),
        ("0,123", 0.123),
        ("Rs.5", 5),
        ("R$ 5,5", 5.5),
        ("$12.50 USD", 12.5),
        ("12,5 zł", 12.5),
        ("¥1,234", 1234),
        ("1.234,- €", 1234),
        ("1,50 $ CA", 1.5),
        ("S/.12.50", 12.5),
        ("\u200f12.50 \u200f₪", 12.5),
        (" $ -   ", 0),
        ("- €", 0),
        (".5", 0.5),
        ("+5.", 5),
        ("1.5E-3", 0.0015),
        *((cell, -1.5) for cell in ["-$1.50", "$-1.50", "($1.50)", "1,50-", "−1.5", "'-1.5"]),
        ("2.5%", 0.025),
        ("<1", 0.5),
        ("< 10%", 0.05),
    ],
)
def test_number(payoffs, cell, value):
    assert payoffs(column(cell)) == {"a": [value]}


@pytest.mark.parametrize("marker", ["", " --", "-", "—", "N/A", "NaN", "null", "#N/A"])
def test_missing_marker(payoffs, marker):
    assert payoffs(column(marker, "1")) == {"a": [None, 1]}


@pytest.mark.parametrize(
    "cell",
    [
        "12.3O",
        "1.2K",
        "12 abc",
        "1,23,4",
        "1 2",
        "1-2",
        "--5",
        "inf",
        "1e999",
        "#REF!",
        "五",
        "<50",
    ],
)
def test_not_a_number(refusal, cell):
    assert f'line 3, column "payoff": "{cell}" is' in refusal(column("1", cell))


def test_decimal_mark_is_decided_over_the_column(payoffs, refusal):
    assert payoffs(column("1.234", "5,5")) == {"a": [1234, 5.5]}
    assert payoffs(column("1.234", "5.5")) == {"a": [1.234, 5.5]}
    assert '"5,5" has a decimal comma, but "1.5" in line 2' in refusal(column("1.5", "5,5"))
    assert "pass --decimal point" in refusal(column("1.5"), decimal="comma")


def test_other_columns_settle_the_decimal_mark(payoffs):
    assert payoffs("Tag;Anzeige;CTR;Kosten\n2025-02-06;a;1,5 %;1.234") == {"a": [1234]}


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (column("1.234", "2.345"), [1.234, 2.345]),
        (column("1,234", "987"), [1234, 987]),
        (column("1.234", header="Tag,Anzeige,Klicks"), [1234]),
    ],
)
def test_customary_mark_is_reported(read, content, values):
    reading = read(content)
    assert reading.table["a"].tolist() == values
    assert "decimal mark taken as" in reading.summary()


@pytest.mark.parametrize(
    ("content", "with_comma"),
    [
        (column("1,234"), 1.234),
        (column("1.234", "987"), 1234),
        (column("1.234", delimiter=";"), 1234),
        (column("1.234", header="Tag,Anzeige,Kosten"), 1234),
    ],
)
def test_ambiguous_mark_needs_the_option(payoffs, refusal, content, with_comma):
    assert "pass --decimal point or --decimal comma" in refusal(content)
    assert payoffs(content, decimal="comma")["a"][0] == with_comma


@pytest.mark.parametrize(
    "content",
    [
        column("$1.50", "€2.50"),
        column("US$1.50", "$1", "CA$2.50"),
        column("€2.50", header="date,ad,Cost (USD)"),
        "Day,Ad,Currency code,Cost\n2025-02-06,a,USD,1\n2025-02-06,b,EUR,1",
        "Day,Ad,campaignBudgetCurrencyCode,Cost\n2025-02-06,a,USD,1\n2025-02-06,b,EUR,1",
        "Day,Ad,Unit,Cost\n2025-02-06,a,USD,1\n2025-02-06,b,EUR,1",
        "date,a (USD),b (EUR)\n2025-02-06,1,2",
    ],
)
def test_mixed_currencies(refusal, content):
    assert "mixed currencies" in refusal(content)


def test_one_currency_in_two_spellings(read):
    assert read(column("$1.50", "USD 2.50")).currency == "USD"


def test_percentages_do_not_mix_with_amounts(refusal):
    assert "mix percentages" in refusal(column("1.5", "2.5%"))


def test_converted_figures_have_their_own_currency(read, refusal):
    content = (
        "Day,Ad,Currency code,Cost,Converted currency code,Cost (Converted currency)\n"
        "2025-02-06,a,GBP,1,USD,1.25\n2025-02-06,b,EUR,2,USD,2.25"
    )
    assert "mixed currencies" in refusal(content)
    assert read(content, payoff="Cost (Converted currency)").currency == "USD"
