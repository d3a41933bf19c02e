from pathlib import Path

import pytest

from adsel.basics.errors import InputError
from adsel.reading import ReadOptions, read_table


@pytest.fixture
def exports():
    return Path(__file__).parent / "exports"


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file."""

    def read(content, **options):
        path = tmp_path / "report.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, ReadOptions(**options))

    return read


@pytest.fixture
def payoffs(read):
    """Each ad's payoffs by date, with None where it is absent."""

    def payoffs(content, **options):
        table = read(content, **options).table
        return table.astype(object).where(table.notna(), None).to_dict("list")

    return payoffs


@pytest.fixture
def refusal(read):
    """The message with which the content is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError, match=r"report\.csv: ") as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def advice():
    """Reads one of the reports of advice/README.md."""
    return lambda name, **options: read_table(
        Path(__file__).parent / "advice" / name, ReadOptions(**options)
    )


@pytest.fixture
def account():
    """Reads one of the reports of accounts/README.md."""
    return lambda name, **options: read_table(
        Path(__file__).parent / "accounts" / name, ReadOptions(**options)
    )


@pytest.fixture
def daily():
    """Writes a report that has the same rows on each of some days in March."""

    def daily(header, *rows, days=(3, 4, 5)):
        return "\n".join([header, *(f"2025-03-{day:02},{row}" for day in days for row in rows)])

    return daily
