"""Each public name says what it takes and gives, with an example that runs."""

import doctest
import shutil

import pytest

import adsel
from tests.sweeping import ROOT


@pytest.mark.parametrize("name", adsel.__all__)
def test_the_example_runs(name, tmp_path, monkeypatch, request):
    if name == "run_sweep":
        request.getfixturevalue("sweep")  # the tests' Ray
    shutil.copytree(ROOT / "sweeps", tmp_path / "sweeps")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(getattr(adsel, name), name, globs={}):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)
