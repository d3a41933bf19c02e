"""The refusals that the reader itself must tell apart, to put the deepest cause first."""

from adsel.basics.errors import InputError


class TooLargeError(InputError):
    """The file is past a limit."""


class NoDaysError(InputError):
    """The report is not broken down by day, week or month, which no choice of columns can mend."""


class ExposureError(InputError):
    """The column that the user named cannot be the exposure. The message lists the alternatives."""
