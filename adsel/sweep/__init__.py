"""From a spec to runs, and from runs to their outcomes. Only `engine` loads Ray."""
