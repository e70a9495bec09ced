"""Tells the user that kernels are being compiled. The command line prints it; a program has to ask."""

import logging
from functools import cache

NOTICES = logging.getLogger(__name__)
NOTICES.setLevel(logging.INFO)


@cache
def announce(notice: str) -> None:
    """Once, however many of a study's processes say it."""
    NOTICES.info("%s", notice)
