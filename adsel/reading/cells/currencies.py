"""Currency signs and codes, and whether two of them can mean the same money."""

import re
import unicodedata

_ISO_4217 = """AED ARS AUD AZN BDT BGN BHD BOB BRL BYN CAD CHF CLP CNY COP CRC CZK DKK DZD EGP EUR
    GBP GHS GTQ HKD HNL HRK HUF IDR ILS INR IQD ISK JOD JPY KES KRW KWD KZT LBP LKR MAD MOP MXN MYR
    NGN NIO NOK NPR NZD OMR PEN PHP PKR PLN PYG QAR RON RSD RUB SAR SEK SGD THB TND TRY TWD TZS
    UAH UGX USD UYU UZS VES VND XAF XOF ZAR"""
_CODES = frozenset(_ISO_4217.split())
_SIGNS = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD UYU BRL",
        "US$ $US": "USD",
        "C$ CA$ $CA": "CAD",
        "A$ AU$ $AU": "AUD",
        "R$": "BRL",
        "NT$": "TWD",
        "COL$": "COP",
        "₡": "CRC",
        "₲": "PYG",
        "€": "EUR",
        "£": "GBP EGP",
        "¥ ￥": "JPY CNY",
        "円 JP¥": "JPY",
        "元 CN¥": "CNY TWD",
        "₩ 원": "KRW",
        "₹": "INR",
        "RS": "INR PKR LKR",
        "KR": "SEK NOK DKK ISK",
        "ZŁ": "PLN",
        "KČ": "CZK",
        "FT": "HUF",
        "LEI": "RON",
        "₺ TL": "TRY",
        "₽ РУБ Р": "RUB",
        "₴ ГРН": "UAH",
        "₫ Đ": "VND",
        "RP": "IDR",
        "RM": "MYR",
        "R": "ZAR",
        "FR SFR": "CHF",
        "S/": "PEN",
        "ЛВ": "BGN",
        "KSH": "KES",
        "د.إ": "AED",
        "ر.س": "SAR",
        "₪": "ILS",
        "฿": "THB",
        "₱": "PHP",
    }.items()
    for sign in signs.split()
}
_WITHOUT_CENTS = "CLP COP CRC HUF IDR ISK JPY KRW PYG TWD VND UGX XAF XOF"
"""The currencies in which Meta takes only whole amounts, and three more that have no subunit."""


def meanings(sign: str) -> frozenset[str]:
    """Return the currencies that `sign` can stand for, which are none if it is no currency."""
    sign = sign.upper().rstrip(".")
    if sign in _SIGNS:
        return _SIGNS[sign]
    is_symbol = re.fullmatch(r"[A-Z]{0,3}\W", sign) and unicodedata.category(sign[-1]) == "Sc"
    return frozenset([sign] if sign in _CODES or is_symbol else [])


def is_code(text: str) -> bool:
    return text in _CODES


def clash(first: str, second: str) -> bool:
    """Return whether two signs or codes cannot mean the same currency."""
    first, second = (unicodedata.normalize("NFKC", sign).upper() for sign in (first, second))
    return first != second and meanings(first).isdisjoint(meanings(second))


def has_no_cents(sign: str) -> bool:
    """Return whether budgets are whole amounts in at least half of the currencies of a sign.

    So `¥` has no cents, though the yuan has, and `$` has them, though some pesos have not.
    """
    currencies = meanings(sign)
    return 2 * len(currencies.intersection(_WITHOUT_CENTS.split())) >= max(len(currencies), 1)


def in_name(name: str) -> str | None:
    """Return the currency in a heading such as `Cost (USD)`, if there is one."""
    found = re.search(r"[(\[]([^()\[\]]{1,4})[)\]]$", unicodedata.normalize("NFKC", name))
    return found[1] if found and meanings(found[1]) and found[1] != "R" else None


def without_currency(words: list[str]) -> list[str]:
    """Return a heading's words without any currency code after the first word."""
    return words[:1] + [word for word in words[1:] if word.upper() not in _CODES]
