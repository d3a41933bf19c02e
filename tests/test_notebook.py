"""sweeps/notebook.ipynb, in a real kernel."""

import re

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from tests.sweeping import ROOT


def notes(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def html(cell):
    return "".join(output.get("data", {}).get("text/html", "") for output in cell.outputs)


def test_the_notebook_shows_its_sweep_and_runs_again_only_what_is_edited(out, tmp_path):
    out.rename(tmp_path / "adsel-out")
    notebook = nbformat.read(ROOT / "sweeps/notebook.ipynb", as_version=4)
    policy, sweep, report = (cell for cell in notebook.cells if cell.cell_type == "code")
    more = [
        "import adsel.report.figures as figures; figures.draw = lambda *_: {}; first = results",
        policy.source,
        sweep.source,
        "def blend(average, payoff, memory):\n    return average",
        sweep.source,
        "print(*results['policy'][results['score'] != first['score']].unique())",
    ]
    notebook.cells += map(new_code_cell, more)
    NotebookClient(notebook, timeout=600).execute(cwd=str(tmp_path))

    *_, same, _, edited, changed = notebook.cells
    assert html(sweep) == '<progress value="5" max="5"></progress> 5/5 runs recorded'
    assert not re.search("(User|Runtime)Warning", notes(sweep) + notes(report))
    assert re.search("<iframe srcdoc=.*__main__:Recent.*data:image/png", html(report), re.DOTALL)
    assert "5 already recorded, 0 to do" in notes(same)
    assert "2 already recorded, 3 to do" in notes(edited)
    assert notes(changed) == "__main__:Recent\n"
