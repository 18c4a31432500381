import sys

from modc.cli import main

sys.exit(main())
