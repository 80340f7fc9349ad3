"""`python -m riskcore`, the same as the `riskcore` command."""

import sys

from riskcore.cli import main

sys.exit(main())
