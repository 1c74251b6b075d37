"""Keep every released function and class importable from where it once was, for pickles too.

Nothing is imported until an old name is asked for.
"""

import inspect
import sys
from collections.abc import Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Each released module that has gone or lost a name, and the modules that hold its names now.
MOVED = {
    "chains.answers": "chains.routes chains.rounding",
    "chains.course": "chains.markov_chain",
    "chains.network": "chains.network",
    "chains.quick": "chains.compiled chains.kernel",
    "chains.structures": "chains.imbedding chains.automaton",
    "chains.tail": "chains.collatz_wielandt chains.plans exact.patience",
    "checking": "checking.whole_table checking.one_value exact.inputs files.published",
    "cli.beyond": "cli.systems old_forms",
    "cli.chances": "cli.network cli.reliability cli.table",
    "cli.design": "cli.output",
    "cli.given": "files.numbers",
    "cli.questions": "cli.design cli.importance cli.longest_run",
    "cli.reading": "systems.lines",
    "cli.reliability": "cli.output",
    "components": "exact.chances",
    "counting": "algorithms.operation_counter",
    "design": "questions.design",
    "display.findings": "checking.report",
    "display.notebook": "display.plotted",
    "distributions": "measures.distributions",
    "exact.remedies": "exact.advice",
    "files.component_columns": "files.component_words files.component_units",
    "files.components": "files.component_values",
    "files.formats.html": "files.formats.html_text",
    "files.formats.ods": "old_forms",
    "files.formats.xls": "old_forms",
    "files.formats.xlsx": "old_forms",
    "files.parts": "files.components files.component_values files.links files.sheet "
    "files.sheet_rows files.numbers",
    "files.published": "old_forms files.table_words files.table_parameters files.headers "
    "files.sheet_rows exact.printed_numbers",
    "files.rows": "files.plain_text old_forms",
    "files.sheet": "files.rows files.sheet_rows files.plain_text",
    "files.table_columns": "files.table_header",
    "files.table_rows": "files.table_parameters files.entries",
    "files.table_words": "files.table_parameters",
    "files.workbook": "old_forms files.formats.xlsx",
    "importance": "measures.importance",
    "inputs": "exact.inputs",
    "judge": "checking.one_value checking.truth checking.causes systems.lines",
    "lifetime": "measures.lifetime",
    "links": "exact.links",
    "measures.needs": "measures.protocol",
    "networks": "systems.networks systems.linked",
    "ordering": "questions.ordering",
    "part": "exact.lives",
    "precision": "exact.precision",
    "printed": "exact.printed_numbers",
    "questions.longest_run": "questions.run_lengths",
    "runs": "questions.longest_run questions.run_lengths",
    "search": "exact.comparisons",
    "simulation": "questions.simulation",
    "systems": "systems.lines",
    "systems.measured": "systems.coherent",
    "systems.networks": "systems.linked",
}
# Names that have changed, and arguments that have, within the modules above.
RENAMED = {
    "Course": "MarkovChain",
    "MAX_QUICK_BITS": "MAX_COMPILED_BITS",
    "Measured": "CoherentSystem",
    "beyond": "extrapolated",
    "course_of": "markov_chain_of",
    "is_quick": "is_worth_compiling",
    "quick_ball": "compiled_ball",
}
# A released module may also have been used for a name that it only imported from one of these.
_COMMON = ["exact.inputs", "exact.chances", "exact.precision", "systems.lines"]
_OLD_ARGUMENTS = {"chain": "course", "may_compile": "quick"}
_WITH_OLD_ARGUMENTS = {f"consec.chains.{name}" for name in ("answers", "quick", "tail")}
_HOMES = {f"consec.{old}": new.split() for old, new in MOVED.items()}
_PARENTS = {old.rpartition(".")[0] for old in _HOMES}


def _with_old_arguments(found: Any) -> Any:
    """Return a function or a class that takes its arguments by their released names."""
    if not (inspect.isfunction(found) or inspect.isclass(found)):
        return found
    if not getattr(found, "__module__", "").startswith("consec.chains."):
        return found
    signature = inspect.signature(found)
    if not set(_OLD_ARGUMENTS) & set(signature.parameters):
        return found
    today = {old: new for new, old in _OLD_ARGUMENTS.items()}

    @wraps(found)
    def released(*arguments: Any, **keywords: Any) -> Any:
        return found(*arguments, **{today.get(name, name): x for name, x in keywords.items()})

    parameters = [
        each.replace(name=_OLD_ARGUMENTS.get(name, name))
        for name, each in signature.parameters.items()
    ]
    vars(released)["__signature__"] = signature.replace(parameters=parameters)
    return released


def look_up(module: str, name: str) -> Any:
    """Return what `name` was in the released `module`."""
    if f"{module}.{name}" in _HOMES:
        return import_module(f"{module}.{name}")
    # A package's own module is not yet an attribute while it is being imported.
    folders = vars(sys.modules[module]).get("__path__")
    is_a_submodule = folders and PathFinder.find_spec(f"{module}.{name}", folders)
    if module in _HOMES and not is_a_submodule and (name == "__all__" or not name.startswith("__")):
        homes = [vars(import_module(f"consec.{home}")) for home in _HOMES[module]]
        if name == "__all__":
            names = (each for home in (vars(sys.modules[module]), *homes) for each in home)
            return [each for each in names if not each.startswith("_")]
        homes += [vars(import_module(f"consec.{home}")) for home in _COMMON]
        for candidate in (name, RENAMED.get(name, name)):
            for home in (home for home in homes if candidate in home):
                found = home[candidate]
                return _with_old_arguments(found) if module in _WITH_OLD_ARGUMENTS else found
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Loader(Loader):
    """Runs a module's file, if it still has one, and then lets it answer to its old names."""

    def __init__(self, source: Loader | None) -> None:
        self.source = source

    def exec_module(self, module: ModuleType) -> None:
        if self.source:
            self.source.exec_module(module)
        vars(module)["__getattr__"] = partial(look_up, module.__name__)

    def __getattr__(self, name: str) -> Any:  # Such as get_source, for tracebacks.
        return getattr(vars(self).get("source"), name)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if path is None or not (name in _HOMES or name in _PARENTS):
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader)
        return spec


sys.meta_path.insert(0, _Finder())
