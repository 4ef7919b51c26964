import pickle
import warnings

import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.sample.sample import records_of
from support import linked

TABLE = pl.DataFrame(
    {
        "id": [1, 1, 2, 2, 3, 3],
        "recruiter": [None, None, 1, 9, 2, 1],
        "degree": [4, 5, 6, None, 8, 9],
        "date": ["01/03/2024", "02/03/2024", "03/03/2024", "14/03/2024", "05/03/2024", None],
        "city": ["South", "North"] * 3,
    }
)


def changed(**columns):
    return TABLE.with_columns(**{name: pl.Series(values) for name, values in columns.items()})


def test_each_site_is_what_its_rows_alone_give():
    with warnings.catch_warnings(record=True, action="always") as caught:
        sample = pickle.loads(pickle.dumps(linked(TABLE, site="City", time="date")))
    assert (list(sample.sites), len(caught)) == (["North", "South"], 1)
    for name, site in sample.sites.items():
        alone = linked(TABLE.filter(city=name), time="date", date_format="%d/%m/%Y")
        assert site.sites == {}
        for table in ("frame", "tree", "issues"):
            assert getattr(site, table).equals(getattr(alone, table))
        assert records_of(site).people.time.tolist() == records_of(alone).people.time.tolist()


def test_the_whole_spans_all_rows():
    sample = linked(TABLE, site="city")
    records = records_of(sample)
    assert records.people.tree.recruiter.tolist() == [-1, -1, 0, -2, 2, 1]
    assert records.people.tree.root.tolist() == [0, 1, 0, 3, 0, 1]
    assert records.sites["North"].rows.tolist() == [1, 3, 5]
    assert sample.tree["site"].equals(TABLE["city"], check_names=False)
    assert sample.issues.drop("message").rows() == [
        ("orphan", "2", "North"),
        ("degree_missing", "2", "North"),
    ]
    with pytest.raises(
        hp.DataError, match=r"^This analysis treats .* 2 sites. Use sample.sites\['North"
    ):
        records.one_site()
    assert records_of(linked(TABLE[::2], site="city")).one_site().sites == {}


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (changed(id=[1, 1, 2, 3, 3, 3]), {}, r"repeated id\. See rows 4 and 6"),
        (changed(recruiter=[None, None, 1, 3, 2, 2]), {}, r"cycle\..* See rows 4 and 6"),
        (changed(city=["a", "b", "a", " ", "a", "b"]), {}, r"no site\. See row 4\. "),
        (changed(degree=[3, None] * 3), {}, "'degree' has no answer to use in site 'North'"),
        (TABLE, {"seeds": [1, 2]}, r"in several sites, .* See '2'"),
        (TABLE, {"seeds": {"Nort": [1]}}, "Did you mean 'North'"),
    ],
)
def test_errors_count_the_rows_of_the_whole_table(frame, options, message):
    with pytest.raises(hp.DataError, match=message):
        linked(frame, site="city", **options)


def test_coupons_are_matched_within_a_site():
    frame = changed(own=[None, None, "a", "b", "b", "a"], given=["a", "b", "b", "a", None, None])
    options = {"degree": "degree", "coupon": "own", "coupons": ["given"], "site": "city"}
    assert hp.Sample(frame, **options).tree["wave"].to_list() == [0, 0, 1, 1, 2, 2]
    with pytest.raises(hp.DataError, match="rows 2 and 6"):
        hp.Sample(frame.with_columns(given=pl.Series(["a", "b", "b", "a", None, "b"])), **options)


def test_seeds_for_all_sites_or_for_one():
    assert linked(TABLE, site="city", seeds=[1]).n_seeds == 2
    seeds = linked(TABLE, site="city", seeds={"north": [1, 2]}).tree["is_seed"]
    assert seeds.to_list() == [True, True, False, True, False, False]
