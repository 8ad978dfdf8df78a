import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, SMEF, refusal, smef, wait_for

BOUND = "optimum <= (n - 1) * max_item"
TINY = ("--agents", 2, "--items", "1,3", "--values", "-1..1")
ROUND_ROBIN = shlex.join([sys.executable, str(ROOT / "examples/round_robin.py")])
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX shell")


@pytest.mark.parametrize(
    ("arguments", "code", "verdict"),
    [
        (("-optimum >= 0", "--steps", 100), 1, "refuted"),
        ((BOUND, "--steps", 20), 0, "survived"),
        ((BOUND, "--exhaustive"), 0, "holds"),
        ((BOUND, "--exhaustive", "--steps", 2), 3, "survived"),
        (("subsidy <= optimum + max_v / 2", "--method", "dp", "--epsilon", "1/2", "--steps", 20), 0, "survived"),
    ],
)
def test_verdicts_and_exit_codes(arguments, code, verdict):
    result = smef("refute", *arguments, *TINY, "--json")
    assert (result.returncode, json.loads(result.stdout)["verdict"]) == (code, verdict)
    assert ("738 instances" in result.stderr) == ("--exhaustive" in arguments)


@posix
def test_the_replay_command_refutes_again():
    options = ("--command", ROUND_ROBIN, "--persistent", "--out", "it's here", "--json")
    found = json.loads(smef("refute", "subsidy <= (n - 1) * max_item", *options).stdout)
    replayed = smef(*shlex.split(found["replay"])[1:])
    assert replayed.returncode == 1
    assert found["explanation"] in replayed.stdout


@posix
def test_a_crash_is_shown_with_its_standard_error():
    result = smef("refute", "subsidy <= optimum", "--command", "echo out of luck >&2; exit 4")
    assert result.returncode == 1
    assert "(crash)" in result.stdout
    assert "  out of luck\n" in result.stdout


def test_a_bad_claim_gets_one_message():
    assert "unknown name 'opt'" in refusal(smef("refute", "opt <= 1"))


@posix
def test_a_terminal_shows_the_climb_and_ctrl_c_reports_it():
    def tried():
        shown.extend(os.read(screen, 1000))
        return b"tried, the tightest has left" in shown

    screen, terminal = os.openpty()
    shown, command = bytearray(), [*SMEF, "refute", BOUND, "--time-limit", "60", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}) as run:
        os.close(terminal)
        wait_for(tried)
        run.send_signal(signal.SIGINT)
        result = json.loads(run.stdout.read())
    os.close(screen)
    assert (run.returncode, result["verdict"]) == (0, "survived")
    assert "interrupted" in result["explanation"]
    assert Path(result["certificate"]).exists()


def test_a_claim_that_starts_with_a_minus_sign_and_holds_an_h_is_not_taken_for_help():
    result = smef("refute", "-optimum >= -max_weight", "--agents", 2, "--items", 1, "--values", "5..9")
    assert (result.returncode, result.stdout.split(":")[:2]) == (1, ["Verdict", " refuted"])
