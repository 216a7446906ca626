"""The one kind of error that users see as a message rather than a traceback."""


class PigwatchError(Exception):
    """Something that the user can mend. The message names the cause and, if it can, the mend."""
