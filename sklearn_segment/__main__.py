"""`python -m sklearn_segment` is the `sklearn-segment` command."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
