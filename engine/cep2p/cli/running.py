"""Running one command, and turning its failure into a message and an exit status."""

from cep2p.cli.parser import dispatch
from cep2p.cli.terminal import flush, spell_out_symbols, warn
from cep2p.formats.files import write_failure
from cep2p.model.errors import InputError, SolverError
from cep2p.service import worker
from cep2p.service.launching import WORKER_FLAG


def run(arguments: list[str]) -> int:
    if arguments == [WORKER_FLAG]:
        worker.serve()
    spell_out_symbols()
    try:
        try:
            return dispatch(arguments)
        finally:
            flush()
    except InputError as error:
        warn(f"cep2p: {error}")
        return 2
    except SolverError as error:
        warn(f"cep2p: {error}")
        return 1
    except OSError as error:
        warn(f"cep2p: {write_failure(error)}")
        return 2
