"""The two failures that reach a user as a short message instead of a traceback."""

ONE_SET = "Nothing is converted, so use one set of units, such as thousands of fish, kg and tonnes."


class InputError(ValueError):
    """Something the user gave is wrong. The message names where, and how to correct it."""


class BuildError(RuntimeError):
    """A report could not be executed or rendered."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def units_disagree(evidence: str, remedy: str = ONE_SET) -> InputError:
    return InputError(f"the units disagree: {evidence}. {remedy}")
