"""The docs' examples run, and their tables hold what the code has."""

import io
import json
import re
import runpy
import shlex
import shutil

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import adsel
from adsel.cli import app
from adsel.histories.chunks import Protocol
from adsel.histories.market import Market
from adsel.policies import POLICIES
from adsel.sweep.spec.model import DatasetSpec, Spec
from adsel.sweep.spec.preparing import prepare
from tests.sweeping import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
REPORT = ROOT / "sweeps/synthetic_report.csv"
BUDGET = ROOT / "sweeps/synthetic_budget.csv"
TEXT = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
RECIPE = re.search(r"^demo:.*\n((?:\t.*\n)+)", (ROOT / "Makefile").read_text(), re.MULTILINE)[1]
DEMO = [line.split()[1:] for line in RECIPE.splitlines()]


def blocks(language, text):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


COMMANDS = {
    shlex.join(shlex.split(line, comments=True))
    for block in blocks("sh", "\n".join(TEXT.values()))
    for line in block.splitlines()
    if line.startswith(("adsel sweep", "adsel next", "adsel data", "adsel review"))
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sweeps", tmp_path / "sweeps")
    Market(days=160).table().to_csv(tmp_path / "payoffs.csv")
    shutil.copy(REPORT, tmp_path / "report.csv")
    shutil.copy(BUDGET, tmp_path / "campaigns.csv")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_a_command_runs(folder, command):
    words = shlex.split(command.partition(" '>' ")[0])[1:]
    done = CliRunner().invoke(app, words + ["--dry-run"] * (words[0] == "sweep"))
    assert (done.exit_code, done.exception) == (0, None)
    assert done.stdout


def test_the_how_tos_for_reports_run(folder, sweep, out):
    out.rename(folder / "adsel-out")
    totals = {}
    for line in "".join(blocks("sh", TEXT["publisher.md"] + TEXT["advertiser.md"])).splitlines():
        command, _, saved = line.partition(" > ")
        done = CliRunner().invoke(app, shlex.split(command, comments=True)[1:])
        assert (done.exit_code, done.exception) == (0, None), line
        if saved:
            totals[saved] = pd.read_csv(io.StringIO(done.stdout)).iloc[:, -1].sum()
        if command.startswith("adsel sweep"):
            assert "really earned" in " ".join(done.stdout.split())
    advised = adsel.next_ad(BUDGET, budget=1200).ads[["amount", "budget"]].sum()
    assert advised["amount"] == pytest.approx(1200)
    assert totals == pytest.approx({"weights.csv": 100, "budgets.csv": advised["budget"]})
    assert (folder / "advice.html").exists()
    assert (folder / "adsel-out/report/report.html").exists()


def test_the_demos_reports_are_what_their_script_writes(tmp_path):
    runpy.run_path(ROOT / "sweeps/synthetic_reports.py")["write_reports"](tmp_path)
    for path in REPORT, BUDGET:
        shipped, written = (pd.read_csv(file, skiprows=2) for file in (path, tmp_path / path.name))
        pd.testing.assert_frame_equal(shipped, written, check_exact=False, atol=0.011)
        assert "synthetic" in path.read_text(encoding="utf-8").splitlines()[0]


def test_the_readme_quotes_the_demos_advice(folder):
    for command, quoted in zip(reversed(DEMO[1:]), blocks("text", TEXT["README.md"]), strict=True):
        printed = CliRunner().invoke(app, command, env={"COLUMNS": "100"}).stdout.splitlines()
        assert {*map(str.strip, quoted.splitlines())} <= {*map(str.strip, printed)}


def test_the_readme_quotes_the_gain_of_the_demos_table(folder, sweep, out):
    out.rename(folder / "adsel-out")
    sweep_command, next_command, _ = DEMO
    assert sweep_command == ["sweep", "--data", *next_command[1:]]
    printed = " ".join(CliRunner().invoke(app, sweep_command).stdout.split())
    gain = re.search(r"[-+]\d+% \(95% interval.*?\)", " ".join(TEXT["README.md"].split()))
    assert gain[0] in printed


def test_the_researchers_how_to_runs(folder, sweep, out):
    out.rename(folder / "adsel-out")
    policy, script = blocks("python", TEXT["researcher.md"])
    (folder / "recent.py").write_text(policy, encoding="utf-8")
    names = {}
    exec(script, names)
    assert set(names["results"]["policy"]) == {"recent:Recent", "vi-cor"}


def test_the_config_example_is_taken(folder):
    (folder / "adsel.yaml").write_text(blocks("yaml", TEXT["cli.md"])[0])
    assert adsel.next_ad(BUDGET, config="adsel.yaml").ads["reason"]["Brand terms"] == "held"


def test_the_python_examples_run(folder):
    names = {}
    for block in blocks("python", TEXT["python.md"]):
        exec(block, names)
    assert names["advice"].ads["amount"].sum() == pytest.approx(1200)


def test_the_example_spec_has_the_grid_that_its_page_says(folder):
    (folder / "spec.yaml").write_text(blocks("yaml", TEXT["spec.md"])[0])
    settings = prepare("spec.yaml", print).sweep.settings
    assert [setting.policy for setting in settings].count("vi-cor") == 15


@pytest.mark.parametrize("name", POLICIES)
def test_a_policys_settings_are_listed(name):
    fields = POLICIES[name].Settings.model_fields
    defaults = {key: json.dumps(field.default).strip('"') for key, field in fields.items()}
    cell = ", ".join(f"`{key}: {value}`".replace(": null", "") for key, value in defaults.items())
    [row] = [line for line in TEXT["policies.md"].splitlines() if line.startswith(f"| `{name}` ")]
    assert row.endswith(f"| {cell} |")
    assert [key for key in fields if f"\n| `{key}` | " not in TEXT["policies.md"]] == []


def test_every_public_name_is_documented():
    commands = typer.main.get_command(app).commands.values()
    options = {flag for one in commands for param in one.params for flag in param.opts}
    keys = {key for model in (Spec, DatasetSpec, Protocol, Market) for key in model.model_fields}
    expected = [
        *((flag, TEXT["cli.md"] + TEXT["data.md"]) for flag in options if flag.startswith("--")),
        *((f"`{key}`", TEXT["spec.md"]) for key in keys),
        *((f"adsel.{name}", TEXT["python.md"]) for name in adsel.__all__),
    ]
    assert [name for name, text in expected if name not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXT[page.name]):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", TEXT[target.name].lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]
