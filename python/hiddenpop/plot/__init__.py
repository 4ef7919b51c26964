"""Plots, in Matplotlib. Each draws on `ax`, or on a new figure, and returns the axes."""

from hiddenpop.plot._public import (
    bottlenecks,
    cascade,
    convergence,
    degree_fit,
    degree_trend,
    degrees,
    estimates,
    forest,
    prior_sensitivity,
    regression,
    reliability,
    size,
    traces,
    trend,
    visibility,
)

__all__ = [
    "bottlenecks",
    "cascade",
    "convergence",
    "degree_fit",
    "degree_trend",
    "degrees",
    "estimates",
    "forest",
    "prior_sensitivity",
    "regression",
    "reliability",
    "size",
    "traces",
    "trend",
    "visibility",
]
