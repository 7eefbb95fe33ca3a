import sys

from cep2p.cli.main import main

sys.exit(main())
