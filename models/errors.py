"""The errors that a user is meant to read."""


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


class CheckError(RuntimeError):
    """A schedule or a proof failed its independent check."""
