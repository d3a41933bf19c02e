"""A sweep from Python:  python sweeps/example.py [PAYOFF_FILE]

It asks how much of the planner's score comes from valuing the days past its horizon.
"""

import json
import sys

import pandas as pd

import adsel

synthetic = {"synthetic": {"drift": 0.3, "bursts": 2}}
results = adsel.run_sweep(
    {
        "name": "tail",
        "datasets": [{"path": path} for path in sys.argv[1:]] or [synthetic],
        "policies": [{"name": "vi-cor", "horizon": [2, 3], "tail": [False, True]}],
    }
)
results = results.join(pd.DataFrame(map(json.loads, results["params"])))
print(results.pivot_table("score", index=["dataset", "horizon"], columns="tail").round(1))
