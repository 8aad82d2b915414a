"""Hidden records, and taking back what a site has published. All records are synthetic."""

import logging

import pytest

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, record, saved, topic
from tests.needs import shared
from tests.privacy.outlets import everything_served, public_files
from tests.publish.sites import answer, files_holding, labels, many, records_with
from tests.running import command

FLAG = "STA ##$aSUPPRESSED"
WOOD = topic("1", "ЛЕС")


def person(*fields, **options):
    return record("p", "200 #1$aСакрэтны$f1884-1950", *fields, **options)


def citing(*fields):
    return record("c", "250 ##$aТЭМА", "500 #1$3p$aСакрэтны$f1884-1950", *fields)


def answers(site, *paths):
    client = belmarc_ld.create_app(site).test_client()
    return [client.get(path) for path in paths]


def is_served(site, text):
    """Looks at the current release alone."""
    paths = [f"/doc/{name}.{end}" for name in "pc1" for end in ("html", "marcxml")]
    texts = [one.text for one in answers(site, *paths, "/search?q=Сакрэт")]
    return text in "".join([dumped(site).decode(), *texts])


def old_dumps(site):
    paths = [f"/dumps/{name}/records.mrc.gz" for name in Site(site).names()[:-1]]
    return [one.status_code for one in answers(site, *paths)]


@pytest.mark.parametrize(
    ("flag", "hidden_when", "is_hidden"),
    [
        (FLAG, (), True),
        ("STA ##$aSuppressed ", (), True),
        ("STA ##$aPROVISIONAL", (), False),
        ("942 ##$n1", (), True),
        ("942 ##$nYes", (), True),
        ("942 ##$n0", (), False),
        ("955 ##$n1", (), True),
        ("995 ##$x1", (), False),
        ("995 ##$x0$x1", ["995 $x = 1"], True),
        ("995 ##$y1", ["995$x=1"], False),
        ("995 ##$xтак", ["995$x"], True),
        ("009 hide", ["009=HIDE"], True),
    ],
)
def test_which_flags_hide_a_record(flag, hidden_when, is_hidden):
    with saved(WOOD, person(flag)) as path:
        summary = belmarc_ld.check(path, settings=Settings(hidden_when=hidden_when)).summary
    assert (summary.records, summary.published, summary.hidden) == (2, 2 - is_hidden, is_hidden)


def test_a_hidden_record_has_no_uri_and_no_link_to_it_on_any_later_night(tmp_path):
    report = built(tmp_path, WOOD, person(FLAG))
    assert records_with(report, "hidden-record") == ["p"]
    report = built(tmp_path, citing(), update=True)
    assert records_with(report, "link-to-hidden") == ["c"]
    built(tmp_path, WOOD, citing("300 0#$aЗаўвага"))
    assert answer(tmp_path, "/auth/p").status_code == 404
    assert not is_served(tmp_path, "Сакрэтны")
    assert old_dumps(tmp_path) == [200, 200]

    built(tmp_path, person(), update=True)
    assert labels(tmp_path)["p"] == "Сакрэтны (1884-1950)"
    assert "Сакрэтны" in answer(tmp_path, "/doc/c.marcxml").text


@pytest.mark.parametrize("update", [False, True])
def test_a_published_record_that_is_hidden_becomes_a_tombstone_without_text(tmp_path, update):
    built(tmp_path, WOOD, person(), citing())
    built(tmp_path, *([] if update else [WOOD, citing()]), person(FLAG), update=update)
    assert labels(tmp_path) == {"1": "ЛЕС", "c": "ТЭМА", "p": "†"}
    assert not is_served(tmp_path, "Сакрэтны")
    assert old_dumps(tmp_path) == [410]

    belmarc_ld.rollback(tmp_path)
    assert not is_served(tmp_path, "Сакрэтны")
    belmarc_ld.forget(site=tmp_path)
    served = everything_served(tmp_path, ["ЛЕС"])
    assert not [place for place, text in served.items() if "Сакрэтны" in text]
    assert not [name for name, data in public_files(tmp_path).items() if "Сакрэт".encode() in data]
    built(tmp_path, topic("2", "ПОЛЕ"), update=True)
    assert not is_served(tmp_path, "Сакрэтны")
    assert answer(tmp_path, "/doc/p.ttl").status_code == 200


def test_a_cited_heading_loses_its_text_when_its_record_comes_hidden(tmp_path):
    built(tmp_path, citing())
    built(tmp_path, citing(), person(FLAG))
    assert answer(tmp_path, "/doc/p.ttl").status_code == 200
    assert not is_served(tmp_path, "Сакрэтны")
    assert old_dumps(tmp_path) == [410]


def test_a_flag_of_the_library_s_own_is_remembered_and_can_be_cleared(tmp_path):
    built(tmp_path, WOOD, person("995 ##$x1"), settings=Settings(hidden_when=["995$x=1"]))
    assert built(tmp_path, WOOD, person("995 ##$x1")).summary.hidden == 1
    built(tmp_path, topic("2", "ПОЛЕ"), update=True, clear=["hidden_when"])
    assert "p" in labels(tmp_path)


def test_a_hidden_record_that_has_left_the_export_stays_away_without_its_flag(tmp_path):
    built(tmp_path, WOOD, person("995 ##$x1"), settings=Settings(hidden_when=["995$x=1"]))
    built(tmp_path, WOOD, clear=["hidden_when"])
    assert labels(tmp_path) == {"1": "ЛЕС"}


def test_hiding_many_records_is_no_accident(tmp_path):
    built(tmp_path, *many(150))
    hidden = [record(n, f"250 ##$aТЭМА {n}", FLAG) for n in range(120)]
    assert built(tmp_path, *hidden, update=True).headings.deprecated == 120


def test_a_file_of_hidden_records_makes_a_site_with_nothing_in_it(tmp_path):
    done = command("build", shared("cases/private/koha-suppressed.txt"), "--site", tmp_path)
    assert (done.returncode, "1 hidden" in done.stderr) == (0, True)
    paths = ("/", "/health", "/dumps/", "/changes", "/search?q=a", "/oai?verb=Identify")
    assert [one.status_code for one in answers(tmp_path, *paths)] == [200] * len(paths)


def test_only_the_dumps_that_hold_what_became_private_are_withdrawn(tmp_path, caplog):
    built(tmp_path, person(), settings=Settings(keep_releases=9))
    built(tmp_path, person("340 ##$aТаямніца"))
    built(tmp_path, person(), WOOD)
    built(tmp_path, person(), WOOD, settings=Settings(private_fields=["356"]))
    assert (old_dumps(tmp_path), caplog.text) == ([200, 200, 200], "")

    with caplog.at_level(logging.WARNING):
        built(tmp_path, person(), WOOD, settings=Settings(private_fields=["340"]))
    assert old_dumps(tmp_path) == [200, 410, 200, 200]
    assert "withdrawn: 000002." in caplog.text
    built(tmp_path, topic("2", "ПОЛЕ"), update=True)
    assert old_dumps(tmp_path) == [200, 410, 200, 200, 200]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (person("300 0#$aТаямніца"), person("830 ##$aТаямніца")),
        (person("340 ##$aТаямніца"), person("340 ##$aТаямніца").replace("1884-1950", "1984-")),
    ],
)
def test_an_edit_can_make_a_text_private(tmp_path, before, after):
    built(tmp_path, before)
    built(tmp_path, after, force=True)
    assert (is_served(tmp_path, "Таямніца"), old_dumps(tmp_path)) == (False, [410])


def test_withholding_a_field_of_every_record_is_no_loss_of_content(tmp_path):
    records = [record(n, f"250 ##$aТЭМА {n}", "300 0#$aТаямніца") for n in range(120)]
    built(tmp_path, *records)
    report = built(tmp_path, *records, settings=Settings(private_fields=["300"]))
    assert (report.headings.updated, records_with(report, "content-lost")) == (120, [])


@pytest.mark.parametrize(
    ("field", "lax", "strict"),
    [
        ("830 ##$aТаямніца", {"editorial_notes": True}, {}),
        ("300 0#$aТаямніца", {}, {"private_fields": ["300"]}),
        ("990 ##$aТаямніца", {"public_fields": ["990"]}, {"public_fields": ["991"]}),
        ("340 ##$aТаямніца", {"living_persons": "full"}, {"living_persons": "minimal"}),
        ("300 0#$aТаямніца", {}, {"hidden_when": ["300"]}),
    ],
)
def test_a_rollback_publishes_nothing_that_the_present_settings_withhold(
    tmp_path, field, lax, strict
):
    living = record("p", "200 #1$aЖывы$f1984-", field)
    built(tmp_path, WOOD, living, settings=Settings(**lax))
    assert is_served(tmp_path, "Таямніца")
    built(tmp_path, WOOD, living, settings=Settings(**strict))
    assert old_dumps(tmp_path) == [410]
    belmarc_ld.rollback(tmp_path)
    assert not is_served(tmp_path, "Таямніца")
    built(tmp_path, WOOD, living)
    assert not is_served(tmp_path, "Таямніца")


def test_a_rollback_obeys_settings_that_no_build_has_had_yet(tmp_path):
    built(tmp_path, person("300 0#$aТаямніца"))
    built(tmp_path, person())
    belmarc_ld.rollback(tmp_path, settings=Settings(private_fields=["300"]))
    assert not is_served(tmp_path, "Таямніца")


def test_a_heading_that_nothing_cites_any_more_loses_its_text_at_forget(tmp_path):
    for name in ("cites-1.txt", "cites-2.txt"):
        belmarc_ld.build(shared(f"cases/private/{name}"), site=tmp_path, base=BASE)
    assert "Сакрэтная" in answer(tmp_path, "/doc/BY-NLB-ar900.ttl").text
    belmarc_ld.forget(site=tmp_path)
    assert answer(tmp_path, "/doc/BY-NLB-ar900.html").status_code == 200
    assert files_holding(tmp_path, "Сакрэтная") == set()


def test_no_data_is_cached_for_over_a_day(tmp_path):
    built(tmp_path, record("1", "035 ##$aold", "250 ##$aЛЕС"))
    assert answer(tmp_path, "/auth/old").status_code == 301
    served = everything_served(tmp_path, ["ЛЕС"])
    served["former id"] = str(answer(tmp_path, "/auth/old").headers)
    served = {place: text for place, text in served.items() if "/static/" not in place[0]}
    rules = {
        line for text in served.values() for line in text.splitlines() if "Cache-Control:" in line
    }
    assert all("Cache-Control:" in text for text in served.values())
    assert {rule.partition(": ")[2] for rule in rules} <= {
        "no-cache",
        "no-store",
        "public, max-age=86400",
    }


def test_keep_releases_is_remembered(tmp_path):
    built(tmp_path, WOOD, settings=Settings(keep_releases=5))
    for number in range(2, 7):
        built(tmp_path, topic(number, "ПОЛЕ"), update=True)
    belmarc_ld.rollback(tmp_path)
    assert len(Site(tmp_path).names()) == 5
    built(tmp_path, WOOD, update=True, settings=Settings(keep_releases=3))
    assert len(Site(tmp_path).names()) == 3


def test_a_trial_site_takes_its_real_base_once(tmp_path):
    built(tmp_path, WOOD, base="")
    built(tmp_path, WOOD, base="https://library.example/")
    assert b"<https://library.example/auth/1>" in dumped(tmp_path)
    assert b"localhost" not in dumped(tmp_path)
    with pytest.raises(belmarc_ld.ReleaseRefusedError, match="base URL"):
        built(tmp_path, WOOD, base="https://other.example/")


def test_a_link_to_a_hidden_record_by_its_agency_and_number(tmp_path):
    built(tmp_path, person(FLAG), record("q", "200 #1$aБачны", "500 #1$3(XX-1)p$aСакрэтны"))
    assert not is_served(tmp_path, "Сакрэтны")


def test_a_work_of_a_hidden_author_keeps_its_own_heading(tmp_path):
    built(tmp_path, person(FLAG), record("w", "240 ##$3p$aАўтар$tПаэмы"))
    assert "Паэмы" in answer(tmp_path, "/doc/w.marcxml").text
    assert "auth/p" not in answer(tmp_path, "/doc/w.nt").text
