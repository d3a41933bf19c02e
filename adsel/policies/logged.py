from adsel.policies import base
from adsel.policies.even import Even

LOGGED = "logged"


class Logged(Even):
    """Stands for the split that really ran. No policy may see the log, so the replay plays it."""

    Settings = base.Settings
