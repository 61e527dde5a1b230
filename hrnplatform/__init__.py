"""Design hierarchical ring networks, with a proof of how close to the cheapest they are.

The names in `__all__` are the whole public interface. They load on first use, so that `hrn` starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hrnplatform.model.errors import HrnError, InputError, InvalidDesignError, SolverError, StoreError
from hrnplatform.model.options import Options

if TYPE_CHECKING:
    from hrnplatform.model.design import Design
    from hrnplatform.model.network import Network
    from hrnplatform.store.store import Store
    from hrnplatform.workflows.api import from_networkx, read, read_design, solve

__all__ = [
    "Design",
    "HrnError",
    "InputError",
    "InvalidDesignError",
    "Network",
    "Options",
    "SolverError",
    "Store",
    "StoreError",
    "from_networkx",
    "read",
    "read_design",
    "solve",
]

_HOMES = {"Design": "model.design", "Network": "model.network", "Store": "store.store"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import_module(f"{__name__}.model.design").Design._repr_html_ = _notebook_map
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'workflows.api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)


def _notebook_map(design: "Design") -> str:
    return str(import_module(f"{__name__}.report.notebook").notebook_html(design))
