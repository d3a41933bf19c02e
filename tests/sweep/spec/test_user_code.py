"""When a user's policy counts as changed."""

import importlib
import os
import subprocess
import sys
import time
from types import ModuleType

import pytest

from adsel.sweep.spec.user_code import digest, own_modules
from tests.sweeping import ROOT

CELLS = """
import dataclasses, enum, functools, re
import numba, numpy as np, pandas as pd, pydantic
import adsel

LIMIT = 1
WEIGHTS = np.array([1.0, 2.0])
TABLE = pd.DataFrame({"a": [1, 2]})
NAMES = {"x", "y", "z"}
PATTERN = re.compile("a+")
UNUSED = 1

class Mode(enum.Enum):
    FAST = 1

@dataclasses.dataclass
class Box:
    size: int = 1

def inner(n):
    return inner(n - 1) if n else LIMIT + 10

def helper(ads, shift=1, *, scale=1):
    return [inner(2) * WEIGHTS for _ in NAMES], TABLE, PATTERN, Mode.FAST, Box(), np.argmax

def make(step):
    return lambda: step

@functools.cache
def cached():
    return 20

@numba.njit
def compiled():
    return 30

closure, bound = make(1), functools.partial(helper, 1)

class Base(adsel.Policy):
    def start(self, train):
        self.first = 40

class Mine(Base):
    class Settings(adsel.Settings):
        ad: int = 0
        rate: float | None = pydantic.Field(0.5, ge=0)

        @pydantic.field_validator("ad")
        @classmethod
        def _moved(cls, ad):
            return ad + 50

    memory = 1

    @property
    def bias(self):
        return 60

    @functools.cached_property
    def slow(self):
        return 70

    def choose(self, day):
        import math
        return sorted([helper(3), closure(), bound(), cached(), compiled()], key=lambda one: 80)

    def observe(self, ad, payoff):
        super().wait()
"""


def typed(cells, monkeypatch):
    """The class as a notebook has it: in a `__main__` with no file."""
    main = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", main)
    exec(compile(cells, f"<cell {time.time_ns()}>", "exec"), vars(main))
    return main.Mine


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_edit_that_a_notebooks_policy_can_reach_changes_it(monkeypatch):
    edits = [(f" {number}", f" {number + 1}") for number in range(10, 90, 10)]
    edits += [(f"{name} = 1", f"{name} = 2") for name in ("LIMIT", "FAST", "size: int", "memory")]
    edits += [(f"{call}1", f"{call}2") for call in ("shift=", "scale=", "make(", "helper, ")]
    edits += [("ad: int = 0", "ad: int = 3"), ("(0.5,", "(0.6,"), ("ad: int", "ad: float")]
    edits += [("2.0]", "3.0]"), ("[1, 2]", "[1, 3]"), ('"z"', '"w"'), ("a+", "a*")]
    edits += [("argmax", "argmin")]
    digests = {digest(typed(CELLS.replace(*edit), monkeypatch)) for edit in [("", ""), *edits]}
    assert len(digests) == len(edits) + 1


def test_an_unchanged_notebook_policy_is_the_same_in_a_new_kernel(monkeypatch):
    kind = typed(CELLS, monkeypatch)
    first = digest(kind)
    kind().start(None), kind.Settings(ad=1), sys.modules["__main__"].cached()
    assert digest(kind) == first
    assert digest(typed("\n# moved\n" + CELLS.replace("UNUSED = 1", ""), monkeypatch)) == first
    code = f"{CELLS}\nfrom adsel.sweep.spec.user_code import digest\nprint(digest(Mine))"
    kernel = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert kernel.stdout.strip() == first


def test_a_cell_that_runs_after_the_class_counts(monkeypatch):
    kind = typed(CELLS, monkeypatch)
    first = digest(kind)
    sys.modules["__main__"].WEIGHTS[0] = 5
    assert digest(kind) != first


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("open('weights.txt').read()", "`open`"),
        ("globals()['LIMIT']", "`globals`"),
        ("next(STREAM)", "type generator"),
        ("__main__.LIMIT", "the whole module __main__"),
        ("0; import not_installed", "`import not_installed`"),
        ("importlib.import_module('helper')", "`import_module` from importlib"),
        ("load('helper')", "`import_module` from importlib"),
        ("0; from importlib import import_module as late", "`import_module` from importlib"),
        ("importlib.util.find_spec('helper').loader.exec_module(0)", "`exec_module`"),
        ("0; import runpy; runpy.run_path('helper.py')", "`run_path` from runpy"),
        ("sys.modules['helper']", "`modules` from sys"),
        ("evaluate('LIMIT')", "`eval`"),
    ],
)
def test_what_cannot_be_identified_is_run_again(body, named, monkeypatch):
    cells = "import __main__\nSTREAM = (one for one in [1])\n"
    cells += "import importlib.util, sys\nload, evaluate = importlib.import_module, eval\n"
    kind = typed(cells + CELLS.replace("return 60", f"return_ = {body}"), monkeypatch)
    with pytest.warns(RuntimeWarning, match=f"Mine is run again.*{named}"):
        assert digest(kind) != digest(kind)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A policy in `mine.py` that imports `limits.py`."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    (tmp_path / "limits.py").write_text("MOST = 1\n")
    (tmp_path / "mine.py").write_text("import limits\n" + CELLS.replace("60", "limits.MOST"))
    yield tmp_path
    for name in ("mine", "limits"):
        sys.modules.pop(name, None)


def imported_afresh():
    for name in ("mine", "limits"):
        sys.modules.pop(name, None)
    return importlib.import_module("mine")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("body", "change"),
    [
        ("self.memory", "mine.Mine.memory = {}"),
        ("limits.PRICES['a']", "mine.limits.PRICES['a'] = {}"),
        ("getattr(limits, 'PRICES')", "mine.limits.PRICES['a'] = {}"),
        ("0; import limits as late; late.PRICES", "mine.limits.PRICES['a'] = {}"),
        ("WEIGHTS", "mine.WEIGHTS[0] = {}"),
        ("limits.GIVEN", "sys.argv[1] = '{}'; importlib.reload(mine.limits)"),
        ("limits.SET", "os.environ['AD'] = '{}'; importlib.reload(mine.limits)"),
        ("limits.os.environ['AD']", "os.environ['AD'] = '{}'"),
        ("limits.getenv('AD')", "os.environ['AD'] = '{}'"),
        ("limits.environ.get('AD')", "os.environ['AD'] = '{}'"),
    ],
)
def test_a_value_that_a_script_sets_before_its_only_sweep_counts(files, body, change, monkeypatch):
    (files / "limits.py").write_text(
        "import os, sys\nfrom os import environ, getenv\n"
        "PRICES, GIVEN, SET = {'a': 0}, sys.argv[1], os.environ['AD']\n"
    )
    (files / "mine.py").write_text("import limits\n" + CELLS.replace("return 60", f"_ = {body}"))
    digests = []
    for number, value in enumerate([3, 3, 4]):
        monkeypatch.setattr(sys, "argv", ["script.py", "0"])
        monkeypatch.setenv("AD", "0")
        monkeypatch.setenv("UNRELATED", str(number))
        mine = imported_afresh()
        exec(change.format(value), globals(), {"mine": mine})
        digests.append(digest(mine.Mine))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_same_files_and_values_are_the_same_in_another_process(files):
    (files / "limits.py").write_text(
        "import logging, time\nfrom sys import stderr\nfrom scipy.stats import norm\n"
        "MOST, STARTED, LOG = 1, time.time_ns(), logging.getLogger(__name__)\n"
    )
    uses = "limits.MOST, limits.LOG, limits.stderr, limits.norm, open('log', 'a')"
    (files / "mine.py").write_text("import limits\n" + CELLS.replace("60", uses))
    code = "import mine, adsel.sweep.spec.user_code as code; print(code.digest(mine.Mine))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=files, text=True)
    assert printed.strip() == digest(imported_afresh().Mine)


def test_an_edit_counts_even_where_the_policy_is_not_seen_to_reach(files):
    first = digest(imported_afresh().Mine)
    (files / "limits.py").write_text("MOST = 1\nLEAST = 0\n")
    assert digest(imported_afresh().Mine) != first


def test_a_file_that_a_script_hands_to_a_policy_is_one_of_its_own(files):
    (files / "limits.py").write_text("def rule():\n    return 1\n")
    (files / "mine.py").write_text(CELLS)
    kind = imported_afresh().Mine
    kind.rule = importlib.import_module("limits").rule
    assert [module.__name__ for module in own_modules(kind)] == ["limits", "mine"]


@pytest.mark.filterwarnings("ignore:.*was edited")  # the files are newer than this process
def test_a_policy_in_files_that_is_changed_in_memory_is_new(files):
    kind = importlib.import_module("mine").Mine
    first = digest(kind)
    sys.modules["limits"].MOST = 2
    assert digest(kind) != first
    sys.modules["limits"].MOST = 1
    assert digest(kind) == first


def test_old_code_is_not_recorded_under_the_key_of_an_edited_file(files):
    mine = importlib.import_module("mine")
    (files / "limits.py").write_text("MOST = 22\n")
    os.utime(files / "limits.py", (time.time() + 2,) * 2)
    with pytest.warns(RuntimeWarning, match="Mine was edited after it was imported"):
        stale = digest(mine.Mine)
    importlib.reload(mine.limits)
    assert digest(mine.Mine) != stale


def test_an_edit_between_two_sweeps_is_told_where_no_bytecode_is_cached(files, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    kind = importlib.import_module("mine").Mine
    digest(kind)
    (files / "limits.py").write_text("MOST = 22\n")
    with pytest.warns(RuntimeWarning, match="Mine was edited after it was imported"):
        stale = digest(kind)
    importlib.reload(sys.modules["limits"])
    assert digest(kind) != stale


def test_an_edit_to_a_function_that_is_not_reloaded_is_told(files):
    kind = imported_afresh().Mine
    (files / "mine.py").write_text((files / "mine.py").read_text().replace("return 70", "return 7"))
    with pytest.warns(RuntimeWarning, match="Mine was edited after it was imported"):
        assert digest(kind) != digest(imported_afresh().Mine)


def test_a_notebooks_policy_takes_along_the_files_that_it_uses(files, monkeypatch):
    kind = typed("import limits\n" + CELLS.replace("60", "limits.MOST"), monkeypatch)
    first = digest(kind)
    assert [module.__name__ for module in own_modules(kind)] == ["limits"]
    (files / "limits.py").write_text("MOST = 22\n")
    importlib.reload(sys.modules["limits"])
    assert digest(kind) != first


@pytest.mark.filterwarnings("ignore:.*was edited")
def test_a_constant_that_is_set_before_the_first_sweep_counts(files):
    mine, digests = importlib.import_module("mine"), set()
    for most in (1, 2, 3):
        importlib.reload(mine).limits.MOST = most
        digests.add(digest(mine.Mine))
    assert len(digests) == 3


@pytest.mark.parametrize(
    "cell",
    [
        "Mine = mine.policy_from(lambda: 1)",
        "Mine = mine.policy_from(1)",
        "Mine = type('Mine', (mine.Base,), {'memory': 1})",
        "importlib.reload(mine).cached = lambda: 1; Mine = mine.Mine",
    ],
)
def test_a_class_that_a_notebook_puts_together_is_not_known_by_a_file(files, cell, monkeypatch):
    factory = "def policy_from(rule):\n    class Made(Base):\n        how = rule\n    return Made"
    (files / "mine.py").write_text(CELLS + factory)
    cells = [f"import importlib, mine\n{cell.replace('1', number)}" for number in "112"]
    first, same, other = (digest(typed(one, monkeypatch)) for one in cells)
    assert first == same != other


def test_a_file_that_is_imported_only_in_a_method_is_not_taken_as_unchanged(files):
    (files / "mine.py").write_text(CELLS.replace("import math", "import limits"))
    kind = importlib.import_module("mine").Mine
    with pytest.warns(RuntimeWarning, match="`import limits` inside a function"):
        assert digest(kind) != digest(kind)


@pytest.mark.filterwarnings("ignore:.*was edited")
def test_a_late_relative_import_is_not_taken_for_the_standard_library(tmp_path, monkeypatch):
    package = tmp_path / "my_package"
    package.mkdir()
    (package / "policy.py").write_text(CELLS.replace("import math", "from .statistics import K"))
    (package / "statistics.py").write_text("K = 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    try:
        kind = importlib.import_module("my_package.policy").Mine
        with pytest.warns(RuntimeWarning, match="`import my_package.statistics` inside a function"):
            assert digest(kind) != digest(kind)
        helper = importlib.import_module("my_package.statistics")
        first = digest(kind)
        assert digest(kind) == first
        helper.K = 2
        assert digest(kind) != first
    finally:
        for name in ("my_package", "my_package.policy", "my_package.statistics"):
            sys.modules.pop(name, None)


def test_a_set_of_values_that_refer_to_each_other_is_the_same_in_every_process():
    code = """
import enum
from adsel.sweep.spec.user_code import digest

Mode = enum.Enum("Mode", "FAST SLOW CAREFUL BOLD")
CHOSEN = frozenset([Mode.FAST, Mode.SLOW, Mode.BOLD])

class Mine:
    def choose(self):
        return CHOSEN

first = digest(Mine)
CHOSEN -= {Mode.BOLD}
print(first, digest(Mine))
"""
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    [printed] = {
        subprocess.check_output(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(set(printed.split())) == 2
