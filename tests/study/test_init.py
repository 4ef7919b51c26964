"""`hiddenpop init` finds a survey's columns, and its file runs as it stands."""

import re
import tomllib

import numpy as np
import polars as pl
import pytest

import hiddenpop as hp
from hiddenpop.cli import main
from hiddenpop.study.init.proposal import propose
from support import INPUTS


@pytest.fixture
def init(tmp_path):
    def settings_for(source, *flags):
        if isinstance(source, pl.DataFrame):
            source.write_csv(tmp_path / "export.csv")
            source = tmp_path / "export.csv"
        assert main(["init", str(source), "-o", str(tmp_path / "study.toml"), *flags]) == 0
        assert hp.study.load(tmp_path / "study.toml").run().errors == {}
        return tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))

    return settings_for


def proposed(settings):
    return [indicator["variable"] for indicator in settings["section"][0]["indicators"]]


def test_columns_are_found_by_their_values_alone(init, tmp_path):
    frame = hp.datasets.field_survey().frame.select(
        "age", "degree", "hiv", "recruiter", "date", "id"
    )
    both = pl.concat([frame.with_columns(place=pl.lit(name)) for name in ("Kano", "Jos")])
    settings = init(both.rename({name: f"q{n}" for n, name in enumerate(both.columns)}))
    roles = {role: settings["data"][role] for role in ("degree", "recruiter", "time", "id", "site")}
    assert list(roles.values()) == ["q1", "q3", "q4", "q5", "q6"]
    assert proposed(settings) == ["q0", "q2"]
    assert "size" not in settings
    assert (tmp_path / "study.toml").read_text().count("# GUESS") == 5


def test_coupons_are_found(init):
    data = init(INPUTS / "field" / "coupons_ok.csv")["data"]
    assert (data["coupon"], data["coupons"]) == ("coupon", ["c1", "c2"])


def test_what_a_file_states_is_not_guessed(init, shared):
    settings = init(shared / "data" / "nyjazz.rdsat")
    assert len(settings["data"]["coupons"]) == 7
    assert "Gender(MF)" in proposed(settings)


def test_likely_missing_codes_are_listed(init):
    assert init(INPUTS / "field" / "codes.csv")["data"]["missing"] == {"hiv": [9], "age": [999]}


def test_what_could_identify_people_is_left_out(init, tmp_path):
    frame, luck = hp.datasets.example().frame, np.random.default_rng(1)
    rows = range(frame.height)
    settings = init(
        frame.with_columns(
            q1=pl.Series([f"Amina {row % 300}" for row in rows]),
            q2=pl.Series(luck.integers(700_000_000, 799_999_999, frame.height)),
            q3=pl.Series([f"+254 71{row % 7} 000 111" for row in rows]),
            first_name=pl.Series(["Ana", "Ben", "Chi", "Dan"] * (frame.height // 4)),
            has_phone=pl.Series(["yes", "no"] * (frame.height // 2)),
        )
    )
    assert not {"q1", "q2", "q3", "first_name"} & set(proposed(settings))
    assert {"hiv", "has_phone"} < set(proposed(settings))
    assert "Amina" not in (tmp_path / "study.toml").read_text()


def test_awkward_names_stay_text(init):
    name = 'a"b\\c\n[[size]]\nknown = 9 #'
    settings = init(hp.datasets.example().frame.rename({"age": name}))
    assert name in proposed(settings)
    assert "size" not in settings


def test_no_file_is_overwritten(tmp_path, capsys):
    (tmp_path / "s.toml").write_text("mine")
    assert main(["init", str(INPUTS / "clean.csv"), "-o", str(tmp_path / "s.toml")]) == 2
    assert (tmp_path / "s.toml").read_text() == "mine"
    assert "exists" in capsys.readouterr().err


def test_guesses_are_data_with_their_reasons_and_alternatives(tmp_path):
    frame = hp.datasets.field_survey().frame.select("id", "recruiter", "degree")
    frame.with_columns(network=pl.col("degree")).write_csv(tmp_path / "a.csv")
    proposal = propose(tmp_path / "a.csv", {"id": "id"})
    assert proposal.data["id"].reason is None
    assert proposal.data["recruiter"].reason.arguments == {"id": "id"}
    value, reason, alternatives = proposal.data["degree"]
    assert (value, reason.id, alternatives) == ("degree", "guess.name_and_values", ("network",))


def test_only_guesses_are_listed_for_checking(init, capsys):
    frame = hp.datasets.example().frame.select("id", "recruiter", "degree", "age")
    init(frame.rename({"age": "age # GUESS"}), "--degree", "degree")
    lines = capsys.readouterr().out.splitlines()[1:]
    assert [line.split()[0] for line in lines if "# GUESS" in line] == ["id", "recruiter"]
    assert "NOT FOUND: the date" in lines[2]


def test_free_text_and_staff_are_not_published(init, tmp_path):
    settings = init(INPUTS / "study" / "free-text-published.csv")
    assert proposed(settings) == ["hiv", "sex_at_birth"]
    text = (tmp_path / "study.toml").read_text()
    assert not [cell for cell in ("invented", "staff_one", "P001") if cell in text]


STAFF_AND_DEVICES = """interviewer, InterviewerID, enum_name, grp/enumerator, Enquêteur,
nom_enquetrice, encuestador, Código del entrevistador, inquiridor, supervisor, staff_id, entered_by,
nurse, deviceid, device_id, tablet_no, username, user_name, usuario, phone, Téléphone, celular,
What is your phone number?, gps_accuracy, q7_latitude, endereço, _submitted_by, __version__,
SubmitterName, simserial, formdef_version, redcap_data_access_group, baseline_complete"""
ORDINARY = """sex_at_birth, place_of_birth, phone_ownership, mobile_money, type_of_phone,
stigma_from_staff, device_shared, other_drugs, sexe_naissance, lugar_nacimiento, comment_connu,
contact_with_police, _1_education, drug_user, mother_tongue"""


@pytest.mark.parametrize("cells", [["ab", "cd", "ef", "ab"], [1, 2, 3, 2]])
def test_staff_and_devices_are_told_from_answers_by_name(init, cells):
    hidden, kept = (re.split(r",\s", names) for names in (STAFF_AND_DEVICES, ORDINARY))
    frame = pl.read_csv(INPUTS / "study" / "no-answer-words.csv").drop("condom")
    added = [pl.Series(name, cells * 30) for name in hidden + kept]
    assert proposed(init(frame.with_columns(added))) == kept


@pytest.mark.parametrize(
    ("cells", "others"),
    [
        (["tailor", "ferryman"], None),
        (["tailor", "tailor", "ferryman", "ferryman"], None),
        (["sells fish by the old bridge"], "none"),
        (["tailor", "ferryman", "mayor"], "none"),
        ([712345678, 798765432], None),
        (["ana@example.org"] * 6 + ["ben@example.org"] * 6, None),
        ([-1.28 - row / 7919 for row in range(120)], None),
    ],
)
def test_personal_cells_are_left_out_however_sparse(init, cells, others):
    frame = pl.read_csv(INPUTS / "study" / "text-in-degree.csv").drop("network_size")
    q9 = pl.Series("q9", cells + [others] * (120 - len(cells)))
    assert proposed(init(frame.with_columns(q9))) == ["hiv"]


def test_a_few_rare_answers_are_not_free_text(init):
    frame = pl.read_csv(INPUTS / "study" / "no-answer-words.csv").drop("condom")
    gender = ["man"] * 60 + ["woman"] * 57 + ["trans man", "trans woman", "non-binary"]
    hiv = ["positive"] * 30 + ["negative"] * 89 + ["to be tested again next week"]
    settings = init(frame.with_columns(gender=pl.Series(gender), hiv=pl.Series(hiv)))
    assert proposed(settings) == ["gender", "hiv"]
