from adsel.policies import base
from adsel.policies.even import Even

LOGGED = "logged"


class Logged(Even):
    """The logging policy: the split that really ran. The replay plays it, as no policy may."""

    Settings = base.Settings
