"""The one error that means "your input is wrong"."""


class InputError(ValueError):
    """A parameter, file or name that cannot be used. The message gives the cause and what is allowed."""
