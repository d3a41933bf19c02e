"""All that adsel asks of MLflow, which is a sweep's only record.

This file and `location` do not load MLflow.
"""

import os

QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}

os.environ.update(QUIET)  # MLflow sets its telemetry up as it is imported
