"""Failures that are shown as a message, never as a traceback."""


class LoadbookError(Exception):
    """The work could not be done. The message says why and what to do."""

    exit_code = 1


class InputError(LoadbookError):
    """A file, setting or argument is wrong. The message gives the place, the cause and the remedy. Never retried."""

    exit_code = 2
