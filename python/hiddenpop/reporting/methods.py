"""The methods paragraph, with its citations."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hiddenpop._common.words import listed
from hiddenpop._core import __version__
from hiddenpop.design.design import INTERVALS, Design
from hiddenpop.size.description import how_estimated
from hiddenpop.size.posterior import SizePosterior

_WORKS = {
    "Baraff et al. 2016": "Baraff AJ, McCormick TH, Raftery AE. Estimating uncertainty in "
    "respondent-driven sampling using a tree bootstrap method. PNAS, 2016.",
    "Fellows 2019": "Fellows IE. Respondent-driven sampling and the homophily configuration graph. "
    "Statistics in Medicine, 2019.",
    "Gile 2011": "Gile KJ. Improved inference for respondent-driven sampling data with application "
    "to HIV prevalence estimation. Journal of the American Statistical Association, 2011.",
    "Gile et al. 2015": "Gile KJ, Johnston LG, Salganik MJ. Diagnostics for respondent-driven "
    "sampling. Journal of the Royal Statistical Society A, 2015.",
    "Handcock et al. 2014": "Handcock MS, Gile KJ, Mar CM. Estimating hidden population size using "
    "respondent-driven sampling data. Electronic Journal of Statistics, 2014.",
    "Heckathorn 2007": "Heckathorn DD. Extensions of respondent-driven sampling: analyzing "
    "continuous variables and controlling for differential recruitment. Sociological Methodology, "
    "2007.",
    "Kim and Handcock 2019": "Kim BJ, Handcock MS. Population size estimation using multiple "
    "respondent-driven sampling surveys. Journal of Survey Statistics and Methodology, 2019.",
    "Malmros and Rocha 2016": "Malmros J, Rocha LEC. Multiple seed structure and disconnected "
    "networks in respondent-driven sampling. arXiv:1603.04222, 2016.",
    "Manrique-Vallier 2016": "Manrique-Vallier D. Bayesian population size estimation using "
    "Dirichlet process mixtures. Biometrics, 2016.",
    "McLaughlin et al. 2024": "McLaughlin KR, Johnston LG, Jakupi X, Gexha-Bunjaku D, Deva E, "
    "Handcock MS. Modeling the visibility distribution for respondent-driven sampling with "
    "application to population size estimation. Annals of Applied Statistics, 2024.",
    "Salganik 2006": "Salganik MJ. Variance estimation, design effects, and sample size "
    "calculations for respondent-driven sampling. Journal of Urban Health, 2006.",
    "Salganik and Heckathorn 2004": "Salganik MJ, Heckathorn DD. Sampling and estimation in hidden "
    "populations using respondent-driven sampling. Sociological Methodology, 2004.",
    "Volz and Heckathorn 2008": "Volz E, Heckathorn DD. Probability based estimation theory for "
    "respondent driven sampling. Journal of Official Statistics, 2008.",
    "White et al. 2015": "White RG, Hakim AJ, Salganik MJ, et al. Strengthening the reporting of "
    "observational studies in epidemiology for respondent-driven sampling studies. Journal of "
    "Clinical Epidemiology, 2015.",
    "Yauck et al. 2022": "Yauck M, Moodie EEM, Apelian H, et al. Neighborhood bootstrap for "
    "respondent-driven sampling. Journal of Survey Statistics and Methodology, 2022.",
}


class Methods(NamedTuple):
    paragraph: str
    references: list[str]


def methods(
    design: Design,
    sizes: Mapping[str | None, SizePosterior],
    seed: int,
    *,
    has_visibility: bool = False,
    on_sizes: Sequence[str] = (),
    more: Sequence[str] = (),
) -> Methods:
    """`sizes` are the estimated ones by site. `on_sizes` and `more` are further sentences."""
    by_wording: dict[str, list[str]] = {}
    for site, size in sizes.items():
        by_wording.setdefault(" ".join(_size(size)), []).append(site or "")
    paragraph = " ".join(
        [
            f"The survey was analysed with hiddenpop {__version__}.",
            *(
                f"In {listed(sites, most=99)}, t{words[1:]}" if any(sites) else words
                for words, sites in by_wording.items()
            ),
            *["Sizes are posterior medians with equal-tailed intervals."] * bool(sizes),
            *on_sizes,
            *_estimates(design, has_visibility),
            *more,
            "Convergence and bottlenecks were checked after Gile et al. 2015.",
            f"The random seed was {seed}.",
        ]
    )
    return Methods(paragraph, [work for key, work in _WORKS.items() if key in paragraph])


def _size(size: SizePosterior) -> list[str]:
    return [str(sentence) for sentence in how_estimated(size)]


def _estimates(design: Design, has_visibility: bool) -> list[str]:
    sizes, method = [site.size for site in design.sites], design.method
    is_sized = any(math.isfinite(size.value) for size in sizes)
    phrase = (method.kind if is_sized or method.name == "auto" else method.without_size()).phrase
    sentence = f"Proportions and means were estimated with {phrase}"
    sentence += ", using the inferred visibilities" * has_visibility
    if len(sizes) == 1 and sizes[0].is_given:
        sentence += f", for a population of {sizes[0].value:,}"
    sentences = [f"{sentence}."]
    if len(sizes) > 1:
        pooled = ", and pooled figures weigh the sites by their population sizes"
        sentences.append(f"Each site was analysed apart{pooled * math.isfinite(design.size)}.")
    if design.bootstrap:
        sentences.append(
            f"Their {100 * design.level:g}% intervals come from {design.bootstrap.replicates:,} "
            f"replicates of {INTERVALS[design.bootstrap.interval][1]}"
            + ", which drew the size from its posterior" * any(len(s.draws) > 1 for s in sizes)
            + "."
        )
        if any(size.ends for size in sizes):
            sentences.append(
                "Where no size was stated, the intervals span every size that the order of the "
                "degrees could not rule out."
            )
    return sentences
