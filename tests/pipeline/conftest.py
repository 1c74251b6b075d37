import ast
import contextlib
import io
import sys
import warnings

import matplotlib
import pytest
from IPython.core.formatters import DisplayFormatter
from nbformat.v4 import new_output
from papermill.parameterize import parameterize_notebook

from consec.display import figures
from consec.display import notebook as helpers
from pipeline import execute
from pipeline.layout import NOTEBOOKS


def run_cell(source, names):
    """Run a cell as Jupyter does, and return the value of its last line."""
    tree = ast.parse(source)
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(tree, "<cell>", "exec"), names)
    return eval(compile(ast.fix_missing_locations(ast.Expression(last)), "<cell>", "eval"), names)


@pytest.fixture
def no_kernel(monkeypatch):
    """Let the pipeline run its notebooks in this process, and save their figures as PNG only.

    A new kernel takes seconds to load the libraries again. A warning is an error here, as it is
    in a saved notebook.
    """

    def execute_here(name, notebook, parameters, folder):
        for cell in notebook.cells:
            cell.metadata.setdefault("tags", [])
        notebook.metadata.papermill = {}
        notebook = parameterize_notebook(notebook, parameters, kernel_name="python3")
        names = {"__name__": "__main__"}
        outputs = []

        def show(bundle, metadata=None):
            outputs.append(new_output("display_data", bundle, metadata=metadata or {}))

        monkeypatch.setenv(helpers.FOLDER_VARIABLE, str(folder))
        monkeypatch.setattr(helpers, "_show", show)
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        with contextlib.chdir(NOTEBOOKS), matplotlib.rc_context(), warnings.catch_warnings():
            warnings.simplefilter("error")
            for count, cell in enumerate(code, 1):
                with contextlib.redirect_stdout(io.StringIO()) as printed:
                    value = run_cell(cell.source, names)
                if printed.getvalue():
                    outputs.append(new_output("stream", text=printed.getvalue()))
                if value is not None:
                    show(*DisplayFormatter().format(value))
                cell.update(execution_count=count, outputs=outputs.copy())
                outputs.clear()
        return notebook, list(sys.modules)

    monkeypatch.setattr(execute, "execute", execute_here)
    monkeypatch.setattr(figures, "pdf", lambda _: b"")
