import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from tests.sweeping import ROOT
from tests.test_architecture import imports


def test_every_library_that_is_imported_is_declared_with_a_lower_bound():
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    declared = {re.match(r"([\w-]+)(\[.*\])?>=", line)[1] for line in lines}
    there_already = {"adsel", "IPython", *sys.stdlib_module_names}  # IPython: only in a notebook
    homes = packages_distributions()
    assert [
        library
        for library in sorted({module[0] for _, module in imports()} - there_already)
        if not declared & {name.lower().replace("_", "-") for name in homes[library]}
    ] == []
