import sys

from ccplanner.cli.main import main

sys.exit(main())
