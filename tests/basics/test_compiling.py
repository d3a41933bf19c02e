import os
import shutil
import subprocess
import sys
from pathlib import Path

import adsel

PROBE = """
import adsel
{before}
belief = adsel.Belief([1, 0.9], [[1, 0.2], [0.2, 2]], 0.5)
print([adsel.action_values(belief, horizon, 5).tolist() for horizon in {horizons}])
"""
MISSES = "from adsel.planner import kernel; print(len(kernel.{}.stats.cache_misses))"


def run(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def test_the_cached_and_the_uncompiled_kernel_give_the_same_bits():
    belief = adsel.Belief([1, 0.9], [[1, 0.2], [0.2, 2]], 0.5)
    here = f"{[adsel.action_values(belief, horizon, 5).tolist() for horizon in (2, 3, 5)]}\n"
    assert (
        run(PROBE.format(before="", horizons=(2, 3, 5)) + MISSES.format("search")) == here + "0\n"
    )
    plain = "import adsel.basics.compiling as compiling; compiling.interpret()"
    assert run(PROBE.format(before=plain, horizons=(2, 3, 5))) == here


def test_a_read_only_installation_with_no_home_still_caches(tmp_path):
    copy = tmp_path / "adsel"
    shutil.copytree(Path(adsel.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = copy / "planner" / "__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    env = {**os.environ, "HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    env |= {"TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    code = PROBE.format(before="", horizons=[2]) + MISSES.format("last_two_levels")
    assert [run(code, cwd=tmp_path, env=env).split()[-1] for _ in range(2)] == ["1", "0"]
