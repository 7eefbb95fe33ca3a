import sys

from cep2p.cli.main import leave_current_folder, main

leave_current_folder()
sys.exit(main())
