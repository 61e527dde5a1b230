"""What other families may use of the ring family, besides `evaluate`: its search and its quick bound."""

from hrnplatform.solvers.rings.bounds.lagrangian import prove_lagrangian_bound
from hrnplatform.solvers.rings.search.driver import RingSearch

__all__ = ["RingSearch", "prove_lagrangian_bound"]
