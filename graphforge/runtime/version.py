"""Which graphforge this is."""

from functools import cache
from importlib import metadata

DISTRIBUTION = "graphforge-synth"


@cache
def installed_version() -> str:
    """Return the version of graphforge itself."""
    return metadata.version(DISTRIBUTION)
