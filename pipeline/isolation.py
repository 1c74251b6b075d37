"""Keep the user's kernels, start-up files and plotting settings away from the notebooks.

The pipeline calls `isolate`, and `make test` loads this file as a pytest plug-in.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from pipeline.layout import ROOT

_THEIRS = ("IPY", "JPY", "JUPYTER", "MATPLOTLIB", "MPL", "PYDEVD", "PYTHON", "CONSEC_")
# Python may need these to start at all, or to avoid writing where it must not.
_KEPT = ("PYTHONHOME", "PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX", "PYTHONNOUSERSITE")


def _font_cache(scratch: Path) -> Path:
    """Return a folder for matplotlib, with its list of fonts made: making it prints a notice."""
    folder = ROOT / ".build/matplotlib"
    if not os.access(folder if folder.exists() else ROOT, os.W_OK):
        folder = scratch / "matplotlib"
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.glob("fontlist*.json")):
        command = [sys.executable, "-c", "import matplotlib.font_manager"]
        subprocess.run(
            command, env={**os.environ, "MPLCONFIGDIR": str(folder)}, capture_output=True
        )
    return folder


def isolate(scratch: Path) -> None:
    """Set this process's environment so that "python3" is a plain kernel of this Python."""
    for name in [name for name in os.environ if name.startswith(_THEIRS) and name not in _KEPT]:
        del os.environ[name]
    kernel = scratch / "kernels/python3"
    kernel.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    specification = {"argv": command, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(specification))
    folders = ("PATH", "CONFIG_DIR", "DATA_DIR", "RUNTIME_DIR")
    os.environ.update(
        {f"JUPYTER_{folder}": str(scratch) for folder in folders},
        CONSEC_NO_PROGRESS="1",
        IPYTHONDIR=str(scratch),
        MPLCONFIGDIR=str(_font_cache(scratch)),
        OPENBLAS_NUM_THREADS="1",  # Notebooks run side by side, one to a core.
        PYTHONHASHSEED="0",
        PYTHONPATH=str(ROOT),
        PYTHONUTF8="1",
    )


def pytest_configure(config: Any) -> None:
    """Isolate the kernels that nbval starts."""
    scratch = tempfile.TemporaryDirectory()
    config.add_cleanup(scratch.cleanup)
    isolate(Path(scratch.name))
