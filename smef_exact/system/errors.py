"""The errors that users are meant to see."""


class InputError(ValueError):
    """An input or an option cannot be used. The message names the cause."""


class InvalidCertificate(ValueError):
    """A certificate does not show what it claims. The message says which, and why."""


def require_whole(value: object, name: str, least: int, most: int | None = None) -> None:
    """Refuse an option that is not a whole number in the given range."""
    if type(value) is not int or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def require_choice(value: object, name: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
