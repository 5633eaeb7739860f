"""``python -m graphforge``."""

from graphforge.cli import main

raise SystemExit(main())
