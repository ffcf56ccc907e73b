"""A supply network in columns, with or without the flows on it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from scplan_core.plots.style import GREY, INK, PALETTE, axes_or_new, describe, plain

MOST_LABELLED_LANES = 12
MOST_LABELLED_NODES = 14


def plot_network(
    layers: Mapping[str, Sequence[str]],
    flows: Sequence[np.ndarray] | None = None,
    *,
    unit: str = "units",
    widest: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each layer's labels as a column of nodes, joined to the next column.

    `flows[k]` has the amounts from layer k (rows) to layer k + 1; without it every lane is drawn
    thin. `widest` is the amount of the widest line, for panels that should compare.
    """
    ax = axes_or_new(ax)
    heights = [node_heights(len(labels)) for labels in layers.values()]
    top = widest or max((flow.max() for flow in flows or ()), default=0) or 1.0
    for k, (left, right) in enumerate(pairwise(heights)):
        if flows is None:
            for start, end in np.ndindex(len(left), len(right)):
                ax.plot([k, k + 1], [left[start], right[end]], color=GREY, lw=0.8)
        else:
            _draw_flows(ax, k, left, right, flows[k], top)
    for k, (title, labels) in enumerate(layers.items()):
        colour = PALETTE[k % len(PALETTE)]
        ax.text(k, 1.03, plain(title), ha="center", va="bottom", weight="bold", color=INK)
        if len(labels) > MOST_LABELLED_NODES:
            ax.scatter(np.full(len(labels), k), heights[k], s=14, color=colour, zorder=3)
            continue
        box = {"boxstyle": "round,pad=0.35", "fc": "white", "ec": colour, "lw": 1.8}
        for label, y in zip(labels, heights[k]):
            ax.text(k, y, plain(label), ha="center", va="center", bbox=box, fontsize=9, zorder=4)
    ax.set(xlim=(-0.3, len(layers) - 0.7), ylim=(-0.02, 1.14))
    ax.set_axis_off()
    chain = " to ".join(f"{title} ({len(labels)})" for title, labels in layers.items())
    if flows is None:
        describe(ax, f"A network with lanes from {chain}.")
    else:
        ax.text(0.5, 0, f"line width: {unit}", transform=ax.transAxes, ha="center", fontsize=8)
        describe(ax, f"Flows from {chain}; wider lines carry more {unit}.")
    return ax


def node_heights(count: int) -> np.ndarray:
    """Where a column's nodes stand, from the top down, between 0 and 1."""
    return 1 - (np.arange(count) + 0.5) / count


def _draw_flows(
    ax: Axes, k: int, left: np.ndarray, right: np.ndarray, flow: np.ndarray, top: float
) -> None:
    lanes = np.argwhere(flow > 1e-4 * top)
    thickest = 9 if len(lanes) <= MOST_LABELLED_LANES else 3
    for start, end in lanes:
        amount, ends = flow[start, end], (left[start], right[end])
        width = 0.5 + thickest * amount / top
        ax.plot([k, k + 1], ends, color=PALETTE[k % len(PALETTE)], lw=width, alpha=0.55)
        if len(lanes) <= MOST_LABELLED_LANES:
            text = f"{amount:,.0f}" if amount >= 10 else f"{amount:.2g}"
            box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
            y = np.interp(0.36, [0, 1], ends)  # off the middle, where lanes cross
            ax.text(k + 0.36, float(y), text, ha="center", va="center", fontsize=8, bbox=box)
