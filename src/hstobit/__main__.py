"""Run the `hstobit` command as `python -m hstobit`."""

import sys

from hstobit.cli import main

sys.exit(main())
