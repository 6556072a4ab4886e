"""Errors that the command line shows as one plain message, and their exit status."""


class Failure(Exception):
    """A check or a command was refused, or the venue could not go on."""

    exit_status = 1


class BadInput(Failure):
    """A file or an argument is wrong."""

    exit_status = 2
