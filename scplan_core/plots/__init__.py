"""Pictures. Each function takes an optional axis, returns it, and gives it alt text.

Pictures of one model are in the module of that model's name.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from scplan_core.models import BUILT_IN
from scplan_core.plots.network import plot_network
from scplan_core.plots.outcomes import plan_of, plot_costs, plot_front
from scplan_core.plots.style import STYLE, describe
from scplan_core.result import Result

__all__ = ["describe", "plot_costs", "plot_front", "plot_network", "plot_result"]


def plot_result(result: Result, **options: Any) -> Figure:
    """The natural picture of a result: its model's `picture`, or else its front or its costs."""
    plan_of(result.instance, result)  # refuses a result without a plan
    module = f"{__name__}.{result.model}"
    with plt.rc_context(STYLE):
        if result.model in BUILT_IN and find_spec(module):
            own = import_module(module)
            if not result.front or getattr(own, "DRAWS_FRONTS", False):
                return own.picture(result, **options)
        figure, ax = plt.subplots()
        (plot_front if result.front else plot_costs)(result, ax=ax, **options)
        return figure
