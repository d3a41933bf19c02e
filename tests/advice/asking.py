"""The commands, as a user types them, and small accounts to ask about."""

import csv
import json

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import adsel
from adsel.cli import app
from adsel.histories.measure import Measure
from tests.sweeping import ROOT

FILES = ROOT / "tests/reading/advice"


def ask(path, *options, command="next"):
    arguments = [command, str(FILES / path), *map(str, options)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def answer(path, *options, command="next"):
    return json.loads(ask(path, "--json", *options, command=command).stdout)


def entries(path, *options):
    return list(csv.DictReader(ask(path, "--csv", *options).stdout.splitlines()))


def saved(tmp_path, history, step=1):
    day, column = history.ran.nonzero()
    dates = history.dates[0] + step * (history.dates[day] - history.dates[0])
    names = {"payoffs": "revenue", "exposures": "impressions", "events": "clicks"}
    rows = {"date": dates, "line item": np.take(history.ads, column)}
    rows |= {"ad unit": np.take(history.placements, column)} if history.placements else {}
    if history.measure.is_spend:
        names = {"payoffs": "revenue", "exposures": "cost", "events": "conversions"}
    rows |= {names[name]: table[day, column] for name, table in history.tables.items()}
    pd.DataFrame(rows).to_csv(tmp_path / "report.csv", index=False)
    return tmp_path / "report.csv"


def without(history, days, columns):
    ran = np.ones(history.payoffs.shape)
    ran[days, columns] = 0
    return history.replace(**{name: table * ran for name, table in history.tables.items()})


def account(spend, returns, days=30, currency=None):
    """Campaigns a, b, … that spend the same each day and return exactly that, in sales of 0.5."""
    names = list("abcdefgh")[: len(spend)]
    cost = pd.DataFrame([spend] * days, pd.date_range("2025-01-01", periods=days), names, float)
    history = adsel.History(cost * returns, cost, 2 * cost * returns)
    return history.replace(measure=Measure("value", "cost", spend_currency=currency))
