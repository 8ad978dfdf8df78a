"""Things a user should know that do not stop the work. They go through `logging`, so to standard error."""

import logging

LOGGER = logging.getLogger("smef_exact")


def notify(message: str) -> None:
    LOGGER.warning("%s", message)
