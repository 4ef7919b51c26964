"""The errors and warnings of hiddenpop."""

from hiddenpop.messages.message import Message


class _HasMessage(Exception):
    """`str()` gives English for someone who writes Python, and `message` gives it as data."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(str(arg) if isinstance(arg, Message) else arg for arg in args))
        given = args[0] if args else None
        self.message = given if isinstance(given, Message) else Message("verbatim", text=str(self))


class HiddenPopError(_HasMessage):
    """The base of every error that hiddenpop raises."""


class DataError(HiddenPopError, ValueError):
    """The data or the settings cannot be used."""


class EstimationError(HiddenPopError):
    """The estimate does not exist for these data."""


class DataWarning(_HasMessage, UserWarning):
    """The data were used, but something in them deserves a look."""


class ConvergenceWarning(_HasMessage, UserWarning):
    """A sampler's draws are too few, or its chains disagree."""
