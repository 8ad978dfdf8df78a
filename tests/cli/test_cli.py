"""The contract of the command line: keys, streams and exit codes."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import BENCH, ESTATE, SMEF, refusal, smef, write_json

NAMES = ["[bold]x[/]", "=1+1", "../x", "a\x1b[2Jb", ":smile:", "\u202eevil", "\ud800"]


def test_solve_prints_one_json_object_that_matches_the_certificate():
    result = smef("solve", "-", "--json", input="heir;car;rug\nAnn;50;\nBo;12,5;0\n")
    printed = json.loads(result.stdout)
    certificate = json.loads(Path(printed["certificate"]).read_text())
    assert result.returncode == 0
    assert result.stderr.startswith("note: standard input: 1 blank cell")
    assert (printed["status"], printed["subsidy"], printed["payments"]) == (
        "proved",
        "12.5",
        {"Ann": "0", "Bo": "12.5"},
    )
    assert list(printed.items())[:5] == list(certificate.items())[:5]
    assert {"format", "instance", "proof", "made_by"} < set(certificate)


def test_readable_output_and_no_warnings():
    result = smef("solve", ESTATE, "--solver", "cbc", env={**os.environ, "PYTHONWARNINGS": "default"})
    assert (result.returncode, result.stderr) == (0, "")
    for part in ("3 agents and 5 items", "boat, paintings", "Total subsidy: 100", "proved", "certificates/estate-"):
        assert part in result.stdout


def test_exit_codes_of_solve_and_verify():
    assert smef("solve", BENCH / "uniform-9x12.json", "--time-limit", 0, "--certificate", "a.json").returncode == 3
    assert "valid, bounded" in smef("verify", "a.json").stdout
    write_json("b.json", json.loads(Path("a.json").read_text()) | {"status": "proved"})
    result = smef("verify", ".", "--json")
    assert (result.returncode, json.loads(result.stdout)["counts"]) == (1, {"bounded": 1, "invalid": 1})
    assert smef("export", "b.json", "--format", "vipr").returncode == 1
    assert smef("verify", "-", input=Path("a.json").read_text()).returncode == 0


def test_reduce_prints_what_solve_reads():
    printed = smef("reduce", "--size", 2, "--k", 3, "--chi", "1/3", "--seed", 1).stdout
    solved = smef("solve", "-", "--json", input=printed)
    assert (json.loads(solved.stdout)["subsidy"], solved.stderr) == (json.loads(printed)["predicted"], "")
    assert {"triplets", "matching_size"} < set(json.loads(printed))


@pytest.mark.parametrize("method", ["dp", "matching", "trivial"])
def test_approx(method):
    assert {"subsidy", "allocation", "payments"} < set(
        json.loads(smef("approx", ESTATE, "--method", method, "--json").stdout)
    )
    assert "3 agents and 5 items" in smef("approx", ESTATE, "--method", method).stdout


@pytest.mark.parametrize(
    ("bundles", "code", "words"), [([[0], [1]], 0, "optimal"), ([[0, 1], []], 1, "better"), ([[0], []], 1, "missing")]
)
def test_check(bundles, code, words):
    result = smef("check", write_json("i.json", [[5, 4], [3, 3]]), "-", input=json.dumps({"allocation": bundles}))
    assert result.returncode == code
    assert words in result.stdout


def test_export_and_validate_print_their_results():
    assert smef("export", ESTATE, "--format", "lp").stdout.endswith("End\n")
    assert json.loads(smef("export", ESTATE, "--format", "mps", "--out", "m.mps", "--json").stdout)["out"] == "m.mps"
    assert "of the allowance was used" in smef("validate", "dp", "--quick").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.csv"], "absent.csv: cannot read it"),
        (["solve", "."], "cannot read it"),
        (["solve", "ragged.csv"], "ragged.csv: line 2 has 1 cell"),
        (["solve", "ok.json", "--solver", "x"], "one of auto, cpsat, cbc"),
        (["solve", "ok.json", "--certificate", "ok.json"], "would be overwritten"),
        (["export", "ok.json", "--format", "lp", "--out", "ok.json"], "would be overwritten"),
        (["export", "ok.json", "--format", "lp", "--out", "."], "directory"),
        (["verify", "absent.json"], "cannot read it"),
        (["verify", "."], "holds no certificates"),
        (["reduce", "--size", "2", "--k", "5"], "from 1 to 2n"),
        (["generate", "--out", "set", "--family", "uniform", "--agents", "5-2", "--items", "3"], "a range such as"),
        (["check", "ok.json", "ragged.csv"], "invalid JSON"),
        (["crosscheck", "--command", "true", "--family", "x"], "the family must be"),
    ],
)
def test_bad_input_gets_one_message(arguments, message):
    Path("ragged.csv").write_text("5,3\n4\n")
    write_json("ok.json", [[1], [2]])
    result = smef(*arguments)
    assert message in refusal(result)
    assert not result.stdout


def test_names_stay_text_in_the_terminal_and_in_file_names():
    instance = {"valuations": [[3 + (i == g) for g in range(7)] for i in range(7)], "agents": NAMES, "items": NAMES}
    result = smef("solve", write_json("-[red]\x1b..json", instance).resolve(), env={**os.environ, "FORCE_COLOR": "1"})
    for shown in ("[bold]x[/]", "=1+1", "../x", "a\\x1b[2Jb", ":smile:", "\\u202eevil", "\\ud800"):
        assert result.stdout.count(shown) == 2
    assert "\x1b[2J" not in result.stdout
    (certificate,) = Path("certificates").iterdir()
    assert certificate.name.startswith("red-")
    assert json.loads(certificate.read_text())["instance"]["agents"] == NAMES
    assert "\x1b" not in refusal(smef("solve", write_json("bad.json", {"a\x1b[2J": {"x": "\x1b[2J"}})))


def test_a_narrow_output_encoding_is_no_crash():
    result = smef("solve", write_json("i.json", {"שרה": [1]}), env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="uses a pseudo-terminal")
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", BENCH / "uniform-10x14.json"], "proved bound"),
        (["generate", "--out=set", "--family=points", "--agents=4", "--items=6"], "left"),
    ],
)
def test_a_terminal_shows_progress_on_standard_error(arguments, words):
    screen, terminal = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        [*SMEF, *arguments, "--json"], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as run:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux says that the other end is closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert json.loads(run.stdout.read())
    os.close(screen)
    assert words in shown.decode()


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], ["numpy", "rich"]),
        (["verify", "proof.json"], ["numpy", "ortools", "pulp", "scipy"]),
        (["solve", str(ESTATE)], ["ortools", "pulp", "networkx", "openpyxl", "pandas"]),
    ],
)
def test_commands_import_only_what_they_need(arguments, absent):
    smef("solve", ESTATE, "--certificate", "proof.json")
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    script = f"{report}; from smef_exact.cli.app import main; main()"
    result = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    assert "typer" in result.stderr.split()
    assert not set(result.stderr.split()) & set(absent)
