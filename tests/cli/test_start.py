"""Help, repeated flags and Ctrl-C: what happens before a command's work."""

import signal
import subprocess
import sys

import pytest

import wrsn_cli
from wrsn_cli.main import main
from wrsn_gym.envs.registry import DEFAULT_ENV

HELP = """
import contextlib, sys, typer
from wrsn_cli.main import app, main
for command in [[], *([name] for name in typer.main.get_command(app).commands)]:
    with contextlib.suppress(SystemExit):
        main([*command, "--help"])
sys.exit(" ".join({"wrsn_gym", "numba", "gymnasium", "numpy"} & set(sys.modules)) or None)
"""
PRESS = """
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a run in the background ignores it
def press():
    signal.raise_signal(signal.SIGINT)
def swallow():
    try: press()
    except KeyboardInterrupt: pass
def convert():
    try: press()
    except KeyboardInterrupt: raise ImportError("initialization failed")
def linger():
    press()
    time.sleep(20)
    print("went on")
class finalize:
    def __del__(self): press()
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}: {how}()
sys.meta_path.insert(0, Finder())
from wrsn_cli.main import main
def list_all():
    import colorsys
    if not {module!r}: {how}()
    time.sleep(20)
    print("went on")
import wrsn_cli.listing
wrsn_cli.listing.list_all = list_all
main(["list"])
"""


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_help_does_not_import_the_library():
    done = python(HELP)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("Usage") > 8


def test_help_names_the_librarys_default():
    assert wrsn_cli.DEFAULT_ENV == DEFAULT_ENV


@pytest.mark.parametrize(
    ("module", "how"),
    [
        ("wrsn_cli.interrupts", "press"),
        ("typer", "press"),
        ("colorsys", "swallow"),
        ("colorsys", "convert"),
        ("colorsys", "finalize"),
        ("colorsys", "linger"),
        (None, "finalize"),
        (None, "convert"),
    ],
)
def test_ctrl_c_exits_130_without_a_traceback(module, how):
    done = python(PRESS.format(module=module, how=how))
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_a_caller_gets_its_handlers_back():
    before = signal.getsignal(signal.SIGINT), sys.unraisablehook
    with pytest.raises(SystemExit):
        main(["--help"])
    assert (signal.getsignal(signal.SIGINT), sys.unraisablehook) == before


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("evaluate --seeds x --days 1 --days=2", ["--days is given twice; the last, 2, is used"]),
        ("evaluate --seeds 1 --seeds 2 --seeds x", ["--seeds is given 3 times; the last, x, is used"]),
        ("train --resume --resume", ["--resume is given twice"]),
        ("evaluate --seeds x --policy edf --policy greedy", []),
        ("evaluate --seeds x --tuned --seeds", []),
    ],
)
def test_a_flag_given_twice_warns(capsys, text, warnings):
    with pytest.raises(SystemExit, match="2"):
        main(text.split())
    assert capsys.readouterr().err.splitlines()[:-1] == [f"warning: {warning}" for warning in warnings]
