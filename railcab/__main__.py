"""`python -m railcab`."""

import sys

from railcab.cli import main

if __name__ == "__main__":
    sys.exit(main())
