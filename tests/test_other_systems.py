"""What Windows and bare containers lack, hidden on Linux. No other system has been run."""

import os
import re
import tempfile

import pytest
import yaml

from adsel.basics.compiling import private_folder
from tests.sweeping import ROOT, TRIAL, adsel, keyed_runs, spec

HIDING = {"PYTHONPATH": str(ROOT / "tests/without_posix")}
# Windows does not take UTF-8 for granted, so a file must never be opened without an encoding.
STRICT = HIDING | {
    "WITHOUT_RAY": "1",
    "PYTHONWARNDEFAULTENCODING": "1",
    "PYTHONWARNINGS": "default::EncodingWarning",
}
BUDGET = ROOT / "sweeps/synthetic_budget.csv"


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        (["data", BUDGET], "Shopping"),
        (["next", BUDGET, "--html", "advice.html"], "udget"),
        (["review", BUDGET, "--since", "2026-11-01"], "2026"),
    ],
    ids=["data", "next", "review"],
)
def test_the_analysts_commands_need_nothing_of_posix(command, printed, tmp_path):
    done = adsel(*command, env=os.environ | STRICT, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert printed in done.stdout
    assert not re.search(rf"{re.escape(str(ROOT / 'adsel'))}.*EncodingWarning", done.stderr)


def test_no_date_is_formatted_in_a_way_that_windows_refuses():
    sources = [*ROOT.glob("adsel/**/*.py"), *ROOT.glob("adsel/**/*.jinja")]
    unpadded = re.compile(r"%-[dmHIj]")
    assert [file for file in sources if unpadded.search(file.read_text(encoding="utf-8"))] == []


def test_a_sweep_says_what_it_does_without_sigalrm(tmp_path, out):
    policies = ["myopic", {"name": f"{TRIAL}:Slow", "sleeps": 600}]
    small = spec(timeout=2, protocol={"chunks": 1, "chunk_days": 8}, policies=policies)
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(small))
    done = adsel("sweep", tmp_path / "spec.yaml", "--out", out, env=os.environ | HIDING)

    assert done.returncode == 1, done.stderr
    assert done.stderr.count("This system has no SIGALRM") == 1
    errors = {run.info.status: run.data.tags.get("adsel.error") for run in keyed_runs(out)}
    assert errors == {"FINISHED": None, "FAILED": "It ran past the timeout of 2 s."}


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_a_user_with_no_name_keeps_one_folder(temporary, monkeypatch):
    def unknown(uid):
        raise KeyError(uid)

    monkeypatch.setattr("pwd.getpwuid", unknown)
    for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.delenv(name, raising=False)
    assert [private_folder()] == [private_folder()] == list(temporary.iterdir())


@pytest.mark.parametrize("flaw", ["writable", "another's", "no owners"])
def test_compiled_code_is_never_taken_from_a_folder_that_may_be_anothers(
    temporary, monkeypatch, flaw
):
    if flaw == "another's":
        monkeypatch.setattr(os, "getuid", lambda: temporary.stat().st_uid + 1)
    elif flaw == "writable":
        private_folder().chmod(0o777)
    else:
        monkeypatch.delattr(os, "getuid")
    assert private_folder() != private_folder()
