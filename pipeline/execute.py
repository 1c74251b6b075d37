"""Execute one notebook with papermill, sending what it saves to a scratch folder."""

import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.manager import AsyncKernelManager

from pipeline.cells import Notebook
from pipeline.layout import NOTEBOOKS, ROOT, PipelineError


def _kernel_environment(scratch: str, figures: Path) -> None:
    """Keep the user's own kernels, start-up files and plotting settings out of the run."""
    os.environ.pop("MPLBACKEND", None)
    os.environ.update(
        CONSEC_FIGURES=str(figures),
        IPYTHONDIR=scratch,
        JUPYTER_PREFER_ENV_PATH="1",
        PYTHONHASHSEED="0",
        PYTHONPATH=str(ROOT),
    )


def execute(name: str, notebook: Notebook, parameters: dict[str, Any], figures: Path) -> Notebook:
    """Return the executed notebook, with its files saved in `figures`, or name the failing cell."""
    reached = ["before its first cell"]

    def note(cell: Any, cell_index: int) -> None:
        lines = "\n".join(f"    {line}" for line in cell.source.splitlines()[:12])
        reached.append(f"in cell {cell_index + 1} (id {cell.get('id')}):\n{lines}")

    with tempfile.TemporaryDirectory() as scratch:

        class SocketKernelManager(AsyncKernelManager):
            """Talks over a socket file, so that notebooks run side by side never race for ports."""

            def __init__(self, **options: Any) -> None:
                super().__init__(transport="ipc", ip=f"{scratch}/kernel", **options)

        _kernel_environment(scratch, figures)
        # papermill takes braces in a path for a template, so it gets only plain scratch paths.
        output = Path(scratch) / "executed.ipynb"
        try:
            return papermill.execute_notebook(
                notebook,
                output,
                parameters=parameters,
                kernel_name="python3",
                cwd=NOTEBOOKS,
                progress_bar={"desc": name, "leave": False} if sys.stderr.isatty() else False,
                request_save_on_cell_execute=False,
                kernel_manager_class=SocketKernelManager,
                shutdown_kernel="immediate",
                coalesce_streams=True,
                on_cell_execute=note,
            )
        except papermill.PapermillExecutionError as error:
            cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}: {error.evalue}")
        except (Exception, KeyboardInterrupt) as error:
            cause = (
                f"The run was interrupted or the kernel stopped ({type(error).__name__}: {error})"
            )
    raise PipelineError(
        f"{name} failed {reached[-1]}\n{cause}\nThe earlier notebook and figures are unchanged."
    )
