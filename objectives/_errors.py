"""How the library refuses input, and how it remarks on input that it takes."""


class InputError(ValueError):
    """The input cannot be used. The message is one line that names the cause."""


class InputWarning(UserWarning):
    """The input was used, but in a way that its owner should know of."""
