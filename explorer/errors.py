"""The explorer's refusals of bad input. Any other `ValueError` is a bug."""

from rbfcore.errors import RefusalError


class DataError(RefusalError):
    """A file cannot be read as a table or a saved scenario, or its table cannot be fitted."""


class FormulaError(RefusalError):
    """A typed formula cannot be parsed, or has no finite value."""


class FieldError(RefusalError):
    """A field of a scenario cannot hold this value."""


class LessonError(RefusalError):
    """A lesson's file has a mistake."""


class UsageError(RefusalError):
    """The command's arguments cannot be followed."""
