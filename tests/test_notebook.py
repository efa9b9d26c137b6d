"""The example notebook runs, and the library that it uses leaves Streamlit alone."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parent.parent / "docs" / "example.ipynb"
CELLS = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
CODE = [cell for cell in CELLS if cell["cell_type"] == "code"]


def run_cell(source, names):
    """As Jupyter does, giving the value of a last line that has one."""
    tree = ast.parse(source)
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, NOTEBOOK.name, "exec"), names)
    return last and eval(ast.unparse(last), names)


def test_it_is_stored_without_outputs():
    assert not any(cell["outputs"] or cell["execution_count"] for cell in CODE)


@pytest.mark.slow
def test_it_runs_and_both_drier_futures_raise_the_risk(monkeypatch):
    monkeypatch.chdir(NOTEBOOK.parent)
    names = {}
    for cell in CODE:
        if (shown := run_cell("".join(cell["source"]), names)) is not None:
            assert shown._repr_html_()
    baseline, *drier = names["shares"].to_numpy()
    assert len(drier) == 2
    assert all((future > baseline).all() for future in drier)


@pytest.mark.slow
def test_no_public_name_imports_streamlit():
    program = "from streamsim_core import *; import sys; print('streamlit' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=NOTEBOOK.parents[1]
    )
    assert done.stdout.strip() == "False", done.stderr
