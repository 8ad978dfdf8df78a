from pathlib import Path
from types import SimpleNamespace

import pytest

from smef_exact import InputError
from smef_exact.system import files


def test_the_lock_for_windows_keeps_a_second_run_out(monkeypatch):
    """Off Windows this runs the same code over filelock's lock for this system."""
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    with files.locked(Path()), pytest.raises(InputError, match="another run"), files.locked(Path(), wait=False):
        pass
    with files.locked(Path(), wait=False):
        assert [path.name for path in Path().iterdir()] == [".smef.lock"]
