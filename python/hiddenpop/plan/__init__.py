"""Planning a survey: sample sizes by formula, and the precision to expect by simulation."""

from hiddenpop.plan._formulas import SampleSize, change, multiplier, share
from hiddenpop.plan._simulation import Precision, survey

__all__ = ["Precision", "SampleSize", "change", "multiplier", "share", "survey"]
