import sys

from hstobit.cli import main

sys.exit(main())
