import json
from types import SimpleNamespace

import pytest

from zbcf_theory.cli.main import main


@pytest.fixture
def zbcf(capsys):
    """Run the command in this process; gives .status, .out, .err and .json()."""

    def run(*argv):
        status = main([str(word) for word in argv])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=lambda: json.loads(out))

    return run
