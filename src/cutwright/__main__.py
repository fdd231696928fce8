"""`python -m cutwright` is the command."""

import sys

from cutwright.cli import main

if __name__ == "__main__":
    sys.exit(main())
