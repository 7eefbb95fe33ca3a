import sys

from cep2p.cli.main import leave_current_folder

leave_current_folder()

from cep2p_gui.launch import main  # noqa: E402

sys.exit(main())
