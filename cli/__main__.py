"""`python -m loadbook.cli`, for where the `loadbook` script is not on the path."""

from .main import main

raise SystemExit(main())
