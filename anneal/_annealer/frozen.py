"""Sets that lie wholly in frozen columns, where no move reaches them."""

import numpy as np

from anneal._archive import Archive
from anneal._settings.values import frozen_columns


def frozen_sets(archive: Archive) -> str | None:
    """A sentence on those among the best code's listed sets, if it has any.

    A decoder's floor is left to its schedule, which knows the sets that matter.
    """
    if not (best := archive.best) or archive._head.unpunctured:
        return None
    graph, groups, example = best._graph, [], None
    blocks = frozen_columns(archive.settings.get("frozen"), graph.n, graph.m) // graph.lift
    for family, stored in best._lists.items() if len(blocks) else ():
        for table in stored.sets.tables(graph.orbit):
            size, inside = table.shape[1], table[np.isin(table // graph.lift, blocks).all(axis=1)]
            if inside.size:
                name = f"({size},{family.least_open})" if family.by_class else f"size {size}"
                groups.append(f"{len(inside):,} of {name}")
                example = example or " ".join(map(str, inside[0]))
    if not groups:
        return None
    return (
        f"no move can remove the sets that lie wholly in frozen columns: {', '.join(groups)}, such"
        f" as the bits {example}"
    )
