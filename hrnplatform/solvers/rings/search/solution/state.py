"""A design under search, as linked rings.

A node is a site at a height, numbered `height * n + site`, so the node above a hub is `hub + n`.
Rings are numbered in the same way. The nodes alone describe the design; the rest is worked out from them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Bytes, Flags, Floats, Int32s, Ints
from hrnplatform.solvers.compiled.records import Records, record_type
from hrnplatform.solvers.instance.changes import Changes
from hrnplatform.solvers.instance.demands import Demands
from hrnplatform.solvers.instance.distances import Distances
from hrnplatform.solvers.rings.evaluate import RingRules
from hrnplatform.solvers.rings.roles import HubRoles
from hrnplatform.solvers.rings.search.routes.arcs import Arcs

SETTLED, LOOSE, OPEN = range(3)
"""A link's route is final, or whole but perhaps too long, or no more than a guide to where it might run."""

SHORT = 32
"""A ring of up to this many sites is looked at whole, and a longer one only near the site in hand."""

NEW_LINKS = 16
"""How many of the links that a step made are remembered at each height, as likely places to insert."""


NODE = record_type(
    "ring prev next hub stamp seen above gap route hops routing clash", "cost length change trail inside"
)
"""`ring` is -1 for an absent node. From `gap` on, the fields describe the link to `next`.

A link with a `gap` may not be built. Its `route` is `hops` entries of `SearchState.routes`, which cost
`trail`. `inside` is a site's demand within its local ring. `above` is the ring of this height that the site's
traffic was last booked to, whether or not the node is present.
"""

RING = record_type(
    "size first hub second_hub required gaps clashes unrouted parent stamp seen",
    "cost length change inside leaving escaping hub_leaving hub_cost load price "
    "violation shared_demand bias expected",
)
"""`second_hub` is the second hub. Of the demand `leaving` a ring's sites, some is `escaping` its parent too.

`shared_demand`, `bias` and `expected` hold what one more member would mean for its traffic, its cost and its
load.
"""

LEVEL = record_type("count least most min_size max_size newest new_links", "weight heat climb")
"""The `count` of rings at one height, limits on it and on their size, and the factor on their links.

A step here may go `heat` times as far uphill. `climb` is the chance that it works higher instead.
"""

SCALARS = record_type(
    "stamp visit rerouting nodes rings queued positions top best_top moves violated "
    "building height opening following listed counts_row crowded window last_violation",
    "price violation kept best penalty least_penalty most_penalty unit noise opening_rate "
    "per_cost per_length per_clash slack",
)
"""The scalars of a search.

- `stamp`, `visit` and `rerouting` count up, so that old marks need no clearing.
- `nodes`, `rings`, `queued`, `positions`, `listed` and `top` say how full the lists are.
- A design is judged by `price + penalty * violation`. It keeps `kept` demand inside its local rings.
- The step in hand works at a `height`, and may be `building` the first design, `opening` rings at
  some `opening_rate`, `following` the trails of rings, or adding `noise` to its estimates.
- Steps work in a `window` that moves over their sites. `last_violation` is a node of the last ring found in
  violation.
- Routing weighs a duct `per_cost`, `per_length` and `per_clash`, and may add `slack` to a link's price.
  It reads one `counts_row` of `RoutingMemory.users`; on both together, `crowded` uses are too many.
"""


class RingPool(NamedTuple):
    """Local rings met, in a hash table by set of sites. A row is the size, two hubs, then the sites."""

    rows: Int32s
    cost: Floats
    score: Floats


class RoutingMemory(NamedTuple):
    """Space for routing: by site, by duct or site that a ring may use once, by node, and a heap.

    `users` has a row for the top ring and one for any other, with the count and the sum of the nodes.
    """

    reached: Ints
    distance: Floats
    outlay: Floats
    via: Ints
    users: Ints
    contested: Floats
    contested_in: Ints
    listed: Ints
    listed_in: Ints
    heap_key: Floats
    heap_site: Ints


class SearchState(NamedTuple):
    """One thread's design. With `stage_one` it has hubs but no backbone; `fixed` local rings stay.

    A violation weighs more where its nodes carry `penalty_weight`, as in guided local search.
    Threads share a design by `pinned`, the sites that belong to the others, and take turns at ring numbers.
    The first of them to finish sets `finished`, which stops the others. `under` is room for a list of sites.
    """

    n: int
    depth: int
    stage_one: bool
    fixed: bool
    thread: int
    sharers: int
    finished: Bytes
    longest_link: float
    links: Distances
    demands: Demands
    rules: RingRules
    roles: HubRoles
    changes: Changes
    arcs: Arcs
    near: Int32s
    pinned: Flags
    penalty_weight: Floats
    scalars: Records
    nodes: Records
    rings: Records
    levels: Records
    routes: Int32s
    best_nodes: Records
    best_routes: Int32s
    old_scalars: Records
    old_nodes: Records
    old_rings: Records
    old_levels: Records
    touched_nodes: Ints
    touched_rings: Ints
    queue: Ints
    new_links: Ints
    positions: Ints
    random: NDArray[np.uint64]
    under: Ints
    memory: RoutingMemory
    pool: RingPool
