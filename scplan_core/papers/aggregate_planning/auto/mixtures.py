"""A bound on the cost at a level of reliability, over all selections at once.

Split each plant into parts. Each part has one of the plant's maximal sets of suppliers, and a share
of its workers and its room for materials. The LP chooses the shares. A real plan gives all of a
plant to one part, so the LP's cost is a bound.
"""

import numpy as np
from scipy.optimize import nnls

from scplan_core.core.instance import Instance
from scplan_core.core.job import Job, Reading
from scplan_core.papers.aggregate_planning.auto.sketch import Sketcher
from scplan_core.papers.aggregate_planning.schema import SCHEMA


class Mixture(Sketcher):
    """The model whose plants are made of parts; part n belongs to plant `sites[n]`.

    Parts make products, and hand their plant the hours and materials in them. So a plant has one
    price for each, however few of its parts are used, and column generation works as before.
    """

    def __init__(self, job: Job, sites: np.ndarray) -> None:
        self.sites = sites
        super().__init__(job)

    def _add_plants(self, reading: Reading) -> None:
        whole, layout, sites = self.instance, self.layout, self.sites
        self.instance = _split(whole, sites)
        super()._add_plants(reading)
        self.shares = layout.columns(np.zeros(len(sites)))
        layout.put(layout.equations(np.ones(whole.shape("plant")))[sites], self.shares)
        layout.scale(np.hstack(self.rows_by_size), self.shares[:, None])
        layout.free(self.workers[np.bincount(sites)[sites] > 1])
        most = np.where(_extreme_products(whole)[:, sites, None], np.inf, 0.0)
        made = layout.columns(np.zeros(self.instance.shape("product", "plant", "period")), 0, most)
        self.add_output(made)
        self.made_by_parts = made

        self.instance = whole
        self.work = layout.equations(np.zeros(whole.shape("plant", "period")))
        self.material = layout.equations(np.zeros(whole.shape("material", "plant", "period")))
        layout.put(self.work[sites], made, whole["unit_hours"][:, sites, None])
        bill = whole["bill_of_materials"][:, :, None, None]
        layout.put(self.material[:, sites], made[:, None], bill)

    def lacks_material(self, allowed: np.ndarray) -> np.ndarray:
        firsts = np.unique(self.sites, return_index=True)[1]
        return np.logical_and.reduceat(super().lacks_material(allowed), firsts, axis=1)


def _split(instance: Instance, sites: np.ndarray) -> Instance:
    parameters = dict(instance.parameters)
    for name, values in instance.parameters.items():
        if "plant" in (axes := SCHEMA.parameter(name).axes):
            parameters[name] = np.take(values, sites, axes.index("plant"))
    sets = {**instance.sets, "plant": [str(part) for part in range(len(sites))]}
    return Instance(SCHEMA, instance.name, sets, parameters)


def _extreme_products(instance: Instance) -> np.ndarray:
    """By product and plant: a few products, some mixture of which takes what any other takes."""
    kept = np.ones(instance.shape("product", "plant"), dtype=bool)
    for i, j in np.ndindex(kept.shape):
        takes = np.vstack([instance["unit_hours"][:, j], instance["bill_of_materials"].T])
        kept[i, j] = False
        others = takes[:, kept[:, j]]
        kept[i, j] = not others.size or nnls(others, takes[:, i])[1] > 1e-12 * takes[:, i].max()
    return kept
