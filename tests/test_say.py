"""What sheetopt says of its work never gets in the way of it."""

import subprocess
import sys

WHILE_LOADING = """
import sys, threading, time
from sheetopt.messages import say

class Slow:
    def find_spec(self, name, *_):
        if name == "string":  # which `logging` imports before it defines anything
            is_half_loaded.set()
            time.sleep(0.3)

is_half_loaded = threading.Event()
for name in ("logging", "string"):
    sys.modules.pop(name, None)
sys.meta_path.insert(0, Slow())
threading.Thread(target=__import__, args=["logging"]).start()
assert is_half_loaded.wait(30)
say("A step.")
"""


def test_while_an_engine_loads_logging_on_another_thread():
    run = subprocess.run([sys.executable, "-c", WHILE_LOADING], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
