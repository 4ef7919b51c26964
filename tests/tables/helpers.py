import polars as pl

from hiddenpop._common.result import notes_of
from support import linked


def codes(result):
    return {note.code for note in notes_of(result)}


def two_sites(sample):
    """The sample as the North, and a South with more women and more cases."""
    older = pl.col("age") > 33
    south = sample.frame.with_columns(
        hiv=pl.when(older).then(pl.lit("positive")).otherwise("hiv"),
        gender=pl.when(pl.col("degree") % 2 == 0).then(pl.lit("woman")).otherwise("gender"),
        city=pl.lit("South"),
    )
    return linked(pl.concat([sample.frame.with_columns(city=pl.lit("North")), south]), site="city")
