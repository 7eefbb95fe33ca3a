"""Running one command, and turning its failure into a message and an exit status."""

import os
import sys

from cep2p.cli.parser import dispatch
from cep2p.cli.terminal import warn
from cep2p.formats.files import write_failure
from cep2p.model.errors import InputError, SolverError
from cep2p.service import worker
from cep2p.service.launching import WORKER_FLAG


def run(arguments: list[str]) -> int:
    if arguments == [WORKER_FLAG]:
        worker.serve()
    try:
        return dispatch(arguments)
    except InputError as error:
        warn(f"cep2p: {error}")
        return 2
    except SolverError as error:
        warn(f"cep2p: {error}")
        return 1
    except BrokenPipeError:  # the reader has gone, as `head` does; Python must not flush to it at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        warn(f"cep2p: {write_failure(error)}")
        return 2
