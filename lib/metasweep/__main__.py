import sys

from metasweep.cli import main

sys.exit(main())
