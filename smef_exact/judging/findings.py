"""Saving a failure so that it can be studied and replayed."""

import json
import shlex
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..core.amounts import amount_text
from ..core.instance import Instance
from ..solving import solve
from ..system.files import write_atomically
from .programs import Program, program_input
from .trials import Standard, Trial


@dataclass(frozen=True)
class Finding:
    """A failure after shrinking. `origin` names the instance on which it first showed."""

    kind: str
    explanation: str
    evidence: dict[str, Any]
    stderr: str
    instance: Instance
    origin: str
    optimum: Fraction | None
    counterexample: Path
    certificate: Path | None
    replay: str

    def to_json(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("kind", "explanation", "evidence", "stderr", "origin")},
            "instance": self.instance.to_json(),
            "optimum": None if self.optimum is None else amount_text(self.optimum),
            "counterexample": str(self.counterexample),
            "certificate": str(self.certificate),
            "replay": self.replay,
        }


def save_finding(trial: Trial, origin: str, folder: Path, replay: str, time_limit: float) -> Finding:
    counterexample = folder / "counterexample.json"
    write_atomically(counterexample, program_input(trial.instance))
    solution = solve(trial.instance, time_limit=time_limit, certificate=folder / "certificate.json")
    optimum = solution.subsidy if solution.status == "proved" else None
    finding = Finding(
        *(trial.kind, trial.explanation, trial.evidence, trial.stderr, trial.instance),
        *(origin, optimum, counterexample, solution.certificate, replay),
    )
    write_atomically(folder / "finding.json", json.dumps(finding.to_json(), indent=2) + "\n")
    return finding


def replay_command(program: Program, standard: Standard, timeout: float, folder: Path) -> str:
    """A shell command for a command, and a Python call for a callable."""
    options: dict[str, Any] = {"source": str(folder / "counterexample.json"), "out": str(folder / "replay")}
    amounts = {"epsilon": standard.epsilon, "rho": standard.rho, "tolerance": standard.tolerance or None}
    options |= {key: amount_text(amount) for key, amount in amounts.items() if amount is not None}
    options["timeout"] = min(timeout, 1e8)
    if not isinstance(program, str):
        options |= {"shrink": False, **({"envy_freeable": True} if standard.envy_freeable else {})}
        arguments = ", ".join(f"{key}={value!r}" for key, value in options.items())
        return f"smef_exact.crosscheck({getattr(program, '__name__', 'program')}, {arguments})"
    flags = [word for key, value in options.items() for word in (f"--{key}", str(value))]
    flags += ["--no-shrink", *(["--envy-freeable"] if standard.envy_freeable else [])]
    return shlex.join(["smef", "crosscheck", "--command", program, *flags])
