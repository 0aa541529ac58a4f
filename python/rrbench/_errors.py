"""What rrbench raises, and what it warns of."""


class Error(Exception):
    """The base of rrbench's own exceptions. A file that cannot be opened raises `OSError`."""


class InputError(Error, ValueError):
    """A setting or a value cannot be used. The message names it, and the remedy."""


class FileError(InputError):
    """A file or an array is no recording, or could be read in two ways.

    `line` is the line at fault, counted from 1, or None.
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class Note(UserWarning):
    """What was assumed, changed or left out. Read these once for each new kind of data."""
