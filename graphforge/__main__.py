"""``python -m graphforge``."""

from graphforge.cli import run

run()
