import ast
import re

import nbformat
import pytest

import cpsched
from tests.cli.support import ROOT, hurry, work_in

pytestmark = pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)
MACHINE_PATH = re.compile(r"(?<![\w<.])/[\w.-]+/|\b[A-Za-z]:\\|site-packages")


def code_cells(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_as_one_clean_run_left_it(path):
    """notebooks/refresh.py stores it so."""
    cells = code_cells(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [
        output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"
    ]
    shown = [output.get("data") or {"text/plain": output.text} for output in outputs]
    assert {kind for data in shown for kind in data} == {"text/plain", "text/html", "image/png"}
    texts = "\n".join(data[kind] for data in shown for kind in data if kind != "image/png")
    assert "<script" not in texts and not MACHINE_PATH.search(texts)
    assert path.stat().st_size < 400_000


def test_it_uses_only_the_public_api(path):
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in code_cells(path)))):
        match node:
            case ast.Attribute(value=ast.Name(id="cpsched")):
                assert node.attr in cpsched.__all__
            case ast.Import() | ast.ImportFrom():
                assert "cpsched." not in ast.unparse(node)


def test_it_runs(path, monkeypatch, tmp_path):
    work_in(monkeypatch, tmp_path)
    hurry(monkeypatch)
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    names = {}
    for cell in code_cells(path):
        # As in Jupyter, a last expression is displayed, which has Altair validate a chart.
        *first, last = ast.parse(cell.source).body
        shows = isinstance(last, ast.Expr)
        exec(compile(ast.Module(first if shows else [*first, last], []), cell.id, "exec"), names)
        shown = eval(compile(ast.Expression(last.value), cell.id, "eval"), names) if shows else None
        if hasattr(shown, "_repr_mimebundle_"):
            assert shown._repr_mimebundle_()
