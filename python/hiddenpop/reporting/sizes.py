"""The population size, as a page leads with it."""

from typing import NamedTuple

from hiddenpop.reporting.figures import Figure, figure
from hiddenpop.reporting.grids import NOTHING, Grid, interval_name, span
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.posterior import SizePosterior, fit_of, second_answer
from hiddenpop.size.sites import SiteSizes

_METHODS = {
    "exact": "Published model",
    "gibbs": "Published model",
    "visibility": "Visibility model",
    "misreports": "Allowing for misreported degrees",
    "hypergeometric": "Capture-recapture",
    "latent_class": "Latent classes",
    "consensus": "Consensus",
    "sum": "Sum over the sites",
}


class SizeView(NamedTuple):
    lead: list[str]
    grid: Grid | None
    figure: Figure


def size_view(size: SizePosterior | SiteSizes | None, *, png: bool = False) -> SizeView | None:
    if size is None or all(
        map(_is_known, size.values() if isinstance(size, SiteSizes) else [size])
    ):
        return None
    if isinstance(size, SiteSizes):
        return _of_sites(size, png)
    lead = [f"The population is estimated at {_people(size)}."]
    if (other := second_answer(size)) is not None:
        lead = [
            f"The published model estimates the population at {_people(size)}.",
            f"Allowing for misreported degrees, it is {_people(other)}.",
        ]
    lead += _if_unbounded(size)
    caption = "Where the likelihood stays high to the right, the data set no upper limit."
    if fit_of(size).method == "consensus":
        caption = "The estimates that were combined, and their consensus."
    return SizeView(lead, None, figure(size.plot, caption, png=png))


def _of_sites(sizes: SiteSizes, png: bool) -> SizeView:
    lead = ["Some sites have no population size, so there is no total."]
    rows = []
    for site, size in sizes.items():
        rows += [_row(site, shown) for shown in (size, second_answer(size)) if shown is not None]
    rows += [[site, NOTHING, NOTHING, "No size", NOTHING] for site in sizes.errors]
    if sizes.total is not None:
        lead = [f"The {len(sizes)} sites together have about {_people(sizes.total)}."]
        rows.append(_row("Total", sizes.total))
        if any(map(second_answer, sizes.values())):
            others = {site: second_answer(size) or size for site, size in sizes.items()}
            total = SiteSizes(others, {}, sizes.level).total or sizes.total
            lead[0] = f"By the published model, t{lead[0][1:]}"
            lead.append(f"Allowing for misreported degrees, they have {_people(total)}.")
        lead += _if_unbounded(sizes.total)
    header = ["Site", "Population", interval_name(sizes.level), "Method", "Upper limit set by"]
    drawn = figure(
        sizes.plot, "Each site's population size.", 1.3 + 0.35 * (len(sizes) + 1), png=png
    )
    return SizeView(lead, Grid(header, rows, (1, 2)), drawn)


def _if_unbounded(size: SizePosterior | SizeEstimate) -> list[str]:
    return [
        "The data set no upper limit, so this depends on the prior: the guess that was made before "
        "the survey. The report also gives the size under other priors."
    ] * (not size.bounded_above)


def _is_known(size: SizePosterior | SizeEstimate) -> bool:
    return isinstance(size, SizePosterior) and fit_of(size).prior.known is not None


def _people(size: SizePosterior | SizeEstimate) -> str:
    limits = span(round(size.lower), round(size.upper))
    return f"{size.estimate:,.0f} people ({interval_name(size.level)} {limits})"


def _row(site: str, size: SizePosterior | SizeEstimate) -> list[str]:
    if _is_known(size):
        return [site, f"{size.estimate:,.0f}", NOTHING, "Known", NOTHING]
    method, limit = (
        _METHODS[size.to_frame()["method"][0]],
        "data" if size.bounded_above else "prior",
    )
    return [
        site,
        f"{size.estimate:,.0f}",
        span(round(size.lower), round(size.upper)),
        method,
        limit,
    ]
