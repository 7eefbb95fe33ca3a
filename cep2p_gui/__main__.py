import sys

from cep2p_gui.launch import main

sys.exit(main())
