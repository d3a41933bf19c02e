"""Encodings, delimiters and quotes."""

import pytest

TABLE = "date,ad,payoff\n2025-02-06,{},1.5\n2025-02-07,b,2\n"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "café 表") for e in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        *((e, "café Größe") for e in ["cp1252", "mac_roman", "cp850"]),
        ("cp1252", "Niño’s – 5 €"),
        ("cp1251", "Летняя распродажа обуви"),
        ("cp1251", "Зима"),
        ("gbk", "品牌推广"),
        ("cp949", "여름 세일"),
        ("cp1250", "Wyprzedaż łóżek"),
        ("cp932", "夏のセール キャンペーン"),
    ],
)
def test_encoding_is_found(payoffs, encoding, name):
    assert payoffs(TABLE.format(name).encode(encoding))[name] == [1.5, None]


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1251", "Дата;Кампания;Расход"),
        ("gbk", "日期;广告系列;费用"),
        ("cp949", "날짜;캠페인;비용"),
    ],
)
def test_known_header_settles_the_code_page(read, encoding, header):
    reading = read(f"{header}\n2025-02-06;a;1,5\n".encode(encoding))
    assert [reading.date, reading.ad, reading.payoff] == header.split(";")


def test_guessed_encoding_is_reported_and_can_be_set(read, refusal):
    content = TABLE.format("é").encode("cp1252")
    assert "encoding taken as cp1252" in read(content).summary()
    assert list(read(content, encoding="cp1251").table) == ["b", "й"]
    assert "line 2: the byte 0xe9 is not utf-8" in refusal(content, encoding="utf-8")
    assert "not a text encoding" in refusal(content, encoding="utf-99")


def test_damaged_utf8_is_not_taken_for_a_code_page(refusal):
    content = TABLE.format("café crème").encode() + b"2025-02-08,\xeb,1\n"
    assert "line 4: the byte 0xeb" in refusal(content)


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ('="0042"', "0042"),
        ('"=""0042"""', "0042"),
        (' "a, b"', "a, b"),
        (' "a"', "a"),
        ('12" pan', '12" pan'),
        ('"two\r\nlines"', "two\nlines"),
        ("'=1+1", "=1+1"),
        ("NA", "NA"),
        ("null", "null"),
        ("cafe\u0301\u00a0table ", "café table"),
    ],
)
def test_name_is_text(payoffs, cell, name):
    assert payoffs(TABLE.format(cell))[name] == [1.5, None]


def test_delimiter_is_the_one_that_sets_dates_apart(payoffs):
    content = "sep=;\nTag;Anzeige;Kosten, netto\n2025-02-06;a, b, c;1,5\n2025-02-07;a, b, c;2,5"
    assert payoffs(content) == {"a, b, c": [1.5, 2.5]}


def test_lines_are_counted_through_blank_rows_and_quoted_line_ends(refusal):
    content = 'Title\n\ndate,ad,payoff\n2025-02-06,"a\nb",1\n\n2025-02-07,c,x\n'
    assert 'line 7, column "payoff"' in refusal(content)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2025-02-07,a,1,234.50,x", "line 3: the row has 5 cells"),
        ("2025-02-07,a", "line 3: the row has 2 cells"),
        ("2025-02-07,7,1", "line 3: the row has 3 cells"),
        ('2025-02-07,a,1,"x\n2025-02-08,a,1,x', "line 3: a quotation mark"),
        ('2025-02-07,"a,1,x\n2025-02-08,a",1,x', "line 3: a quotation mark"),
    ],
)
def test_rows_out_of_line_are_refused(refusal, rows, cause):
    assert cause in refusal(f"date,ad,payoff,note\n2025-02-06,a,1,x\n{rows}\n2025-02-09,a,1,x\n")


def test_shift_into_an_empty_last_column_is_refused(refusal):
    assert "5 cells" in refusal("date,ad,cost,note\n2025-02-06,a,5,\n2025-02-07,a,1,234,\n")


def test_harmless_unevenness(payoffs):
    assert payoffs("date,ad,payoff\n2025-02-06,a,1,\n2025-02-07,a,2,\n") == {"a": [1, 2]}
    assert payoffs("date,a,b\n2025-02-06,1,2\n2025-02-07,3\n") == {"a": [1, 3], "b": [2, None]}


@pytest.mark.parametrize(
    ("encoding", "ads"),
    [
        ("gbk", ["品牌", "竞品"]),
        ("gbk", ["北京", "广告"]),
        ("gbk", ["春季", "冬季"]),
        ("gbk", ["甲"]),
        ("cp949", ["가방", "신발"]),
        ("cp949", ["봄"]),
        ("cp949", ["리타겟팅", "브랜드 검색"]),
    ],
)
def test_short_chinese_and_korean_names(read, encoding, ads):
    content = "\n".join(["date,ad,payoff", *(f"2025-02-06,{ad},1" for ad in ads)])
    assert set(read(content.encode(encoding)).table) == set(ads)


def test_full_width_digits_are_read_but_stay_in_names(read):
    rows = ["２０２５／０２／０６,春１,１，０００,￥１２．５", "２０２５年２月７日,春１,２０,－"]
    history = read("\n".join(["日付,広告,表示回数,収益（JPY）", *rows])).history
    assert (history.ads, str(history.dates[-1])) == (["春１"], "2025-02-07")
    assert (history.exposures.sum(), history.payoffs.sum()) == (1020, 12.5)
    assert history.measure.currency == "JPY"
