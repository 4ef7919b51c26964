"""Plots, in Matplotlib. Each draws on `ax`, or on a new figure, and returns the axes."""

from hiddenpop.plot._degrees import degree_trend, degrees
from hiddenpop.plot._estimates import bottlenecks, convergence, estimates
from hiddenpop.plot._fits import degree_fit, traces, visibility
from hiddenpop.plot._forest import forest
from hiddenpop.plot._size import prior_sensitivity, reliability, size
from hiddenpop.plot._tables import cascade, regression, trend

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
