"""Import paths that housetick has published, and whose modules have since moved.

Importing an old path gives the module that it has become. A program written against it keeps working, and so does a
pickle of one of its records. housetick's own code never uses these paths.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

NEW_PATHS = {
    "housetick.choices": "housetick.contracts.choices",
    "housetick.errors": "housetick.contracts.errors",
    "housetick.settings": "housetick.contracts.settings",
    "housetick.books.equity_release": "housetick.contracts.loans",
    "housetick.market.periods": "housetick.contracts.periods",
    "housetick.operations.records": "housetick.contracts.status",
    "housetick.portfolio.records": "housetick.contracts.portfolio",
    "housetick.portfolio.risk_records": "housetick.contracts.risk",
    "housetick.nneg.records": "housetick.contracts.nneg",
    "housetick.viability.records": "housetick.contracts.viability",
    "housetick.affordability.records": "housetick.contracts.affordability",
    "housetick.ownership.records": "housetick.contracts.ownership",
    "housetick.api": "housetick.portfolio",
    "housetick.nneg.api": "housetick.nneg",
    "housetick.affordability.api": "housetick.affordability",
    "housetick.ownership.api": "housetick.ownership",
    "housetick.nneg.basis_risk": "housetick.processors.nneg.model.basis_risk",
    "housetick.nneg.paper": "housetick.processors.nneg.model.paper",
    "housetick.affordability.indices": "housetick.processors.affordability.model.indices",
    "housetick.affordability.typed": "housetick.processors.affordability.model.typed",
    "housetick.ownership.landlord": "housetick.processors.ownership.model.landlord",
    "housetick.ownership.purchase": "housetick.processors.ownership.model.purchase",
    "housetick.ownership.taxpayer": "housetick.processors.ownership.model.taxpayer",
}


class _OldPathFinder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, loader=self) if name in NEW_PATHS else None

    def exec_module(self, module: ModuleType) -> None:
        # Python hands the importer whatever stands in sys.modules once this returns.
        sys.modules[module.__name__] = import_module(NEW_PATHS[module.__name__])


def keep_old_paths_working() -> None:
    """Python asks this finder last, so it costs nothing when a module is found in the usual way."""
    sys.meta_path.append(_OldPathFinder())
