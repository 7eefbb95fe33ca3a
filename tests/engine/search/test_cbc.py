import subprocess
import sys

FREED_UNDER_THE_LOCK = """
import gc
from cep2p.search import cbc
gc.disable()
cbc.Program()
with cbc.ffi._lock:
    print(gc.collect() > 0)
"""


def test_a_model_can_be_freed_while_cffi_holds_its_lock():
    done = subprocess.run([sys.executable, "-c", FREED_UNDER_THE_LOCK], capture_output=True, timeout=60)
    assert done.stdout.strip() == b"True"
