"""A design under search, as linked rings.

A node is a site at a height, numbered `height * n + site`, so the node above a hub is `hub + n`.
Rings are numbered in the same way. The nodes alone describe the design; the rest is worked out from them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.changes import Changes
from hrnplatform.solvers.rings.demands import Demands
from hrnplatform.solvers.rings.links import Links
from hrnplatform.solvers.rings.rules import Roles, Rules
from hrnplatform.solvers.rings.search.arcs import Arcs

Records = Any
"""A NumPy array of records, whose fields compiled code reads as attributes."""

SETTLED, LOOSE, OPEN = range(3)
"""A link's route is final, or whole but perhaps too long, or no more than a guide to where it might run."""

SHORT = 32
"""A ring of up to this many sites is looked at whole, and a longer one only near the site in hand."""

SCARS = 16
"""How many of the links that a step made are remembered at each height, as likely places to insert."""


def _record(whole: str, real: str) -> np.dtype:
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


NODE = _record(
    "ring prev next hub stamp seen above gap route hops routing clash", "cost length toll trail inside"
)
"""`ring` is -1 for an absent node. From `gap` on, the fields describe the link to `next`.

A link with a `gap` may not be built. Its `route` is `hops` entries of `State.routes`, which cost `trail`.
`inside` is a site's demand within its local ring. `above` is the ring of this height that the site's
traffic was last booked to, whether or not the node is present.
"""

RING = _record(
    "size first hub twin required gaps clashes unrouted parent stamp seen",
    "cost length toll inside leaving escaping relief hub_cost load price flaw pull bias expected",
)
"""`twin` is the second hub. Of the demand `leaving` a ring's sites, some is `escaping` its parent too.

`pull`, `bias` and `expected` hold what one more member would mean for its traffic, its cost and its load.
"""

LEVEL = _record("count least most min_size max_size newest scars", "weight heat climb")
"""The `count` of rings at one height, limits on it and on their size, and the factor on their links.

A step here may go `heat` times as far uphill. `climb` is the chance that it works higher instead.
"""

TALLY = _record(
    "stamp visit mending nodes rings queued spots top best_top moves flawed "
    "building height founding following listed shelf crowded window trouble",
    "price flaw kept best penalty least_penalty most_penalty unit noise zeal "
    "per_cost per_length per_clash slack",
)
"""The scalars of a search.

- `stamp`, `visit` and `mending` count up, so that old marks need no clearing.
- `nodes`, `rings`, `queued`, `spots`, `listed` and `top` say how full the lists are.
- A design is judged by `price + penalty * flaw`. It keeps `kept` demand inside its local rings.
- The step in hand works at a `height`, and may be `building` the first design, `founding` rings with
  some `zeal`, `following` the trails of rings, or adding `noise` to its estimates.
- Steps work in a `window` that moves over their sites. `trouble` is a node of the last ring found flawed.
- Routing weighs a duct `per_cost`, `per_length` and `per_clash`, and may add `slack` to a link's price.
  It reads one `shelf` of `Maze.users`; on both together, `crowded` uses are too many.
"""


class Pool(NamedTuple):
    """Local rings met, in a hash table by set of sites. A row is the size, two hubs, then the sites."""

    rows: NDArray[np.int32]
    cost: Floats
    score: Floats


class Maze(NamedTuple):
    """Space for routing: by site, by duct or site that a ring may use once, by node, and a heap.

    `users` has a shelf for the top ring and one for any other, with the count and the sum of the nodes.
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


class State(NamedTuple):
    """With `stage_one` there are hubs but no backbone; with `fixed` the local rings stay as they are.

    A flaw weighs more where its nodes carry `blame`.
    Threads share a design by `pinned`, the sites that belong to the others, and take turns at ring numbers.
    The first of them to finish rings the `bell`, which stops the others.
    """

    n: int
    depth: int
    stage_one: bool
    fixed: bool
    lane: int
    lanes: int
    bell: NDArray[np.int8]
    links: Links
    demands: Demands
    rules: Rules
    roles: Roles
    changes: Changes
    arcs: Arcs
    near: NDArray[np.int32]
    pinned: NDArray[np.bool_]
    blame: Floats
    tally: Records
    nodes: Records
    rings: Records
    levels: Records
    routes: NDArray[np.int32]
    best_nodes: Records
    best_routes: NDArray[np.int32]
    old_tally: Records
    old_nodes: Records
    old_rings: Records
    old_levels: Records
    touched_nodes: Ints
    touched_rings: Ints
    queue: Ints
    scars: Ints
    spots: Ints
    dice: NDArray[np.uint64]
    under: Ints
    maze: Maze
    pool: Pool
