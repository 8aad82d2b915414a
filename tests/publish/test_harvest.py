"""`harvest` against a provider on loopback."""

import threading

import pytest
from click.testing import CliRunner
from rdflib import OWL, URIRef

import belmarc_ld
from belmarc_ld import BelmarcError, ReleaseRefusedError, SettingsError
from belmarc_ld.cli import commands
from belmarc_ld.publish import harvest as harvesting
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, published, topic
from tests.publish.provider import BOOK, marcxml, providing, response
from tests.publish.sites import files_holding, labels, records_with
from tests.sparql.peers import Reply

FIVE = {f"a{n}": f"ТЭМА {n}" for n in range(1, 6)}


@pytest.fixture
def provider():
    with providing() as provider:
        for n in range(1, 6):
            provider.put(n, marcxml(f"a{n}", f"250 $aТЭМА {n}"), "odd" * (n % 2))
        provider.wait(days=3)
        yield provider


def harvest(provider, site, **options):
    provider.asked.clear()
    return belmarc_ld.harvest(provider.url, site=site, base=BASE, **options)


@pytest.mark.parametrize(
    ("granularity", "since"),
    [("YYYY-MM-DDThh:mm:ssZ", "2021-03-13T11:59:59Z"), ("YYYY-MM-DD", "2021-03-12")],
)
def test_all_pages_and_then_the_changes_by_the_providers_clock(
    provider, tmp_path, granularity, since
):
    provider.granularity = granularity
    assert harvest(provider, tmp_path).headings == (5, 0, 0)
    assert labels(tmp_path) == FIVE
    provider.put(2, marcxml("a2", "250 $aНОВАЕ"))  # in the very second of that harvest
    provider.wait(hours=20)
    provider.delete(4)
    report = harvest(provider, tmp_path)
    assert provider.asked[1]["from"] == since
    assert (report.summary.records, report.headings) == (2, (0, 1, 1))
    assert labels(tmp_path) == FIVE | {"a2": "НОВАЕ", "a4": "†ТЭМА 4"}


def test_a_quiet_night_makes_no_release_and_still_moves_the_time_on(provider, tmp_path):
    harvest(provider, tmp_path)
    provider.put(1, marcxml("a1", "250 $aТЭМА 1"))  # touched, and the same
    for records, since in ((1, "2021-03-13T11:59:59Z"), (0, "2021-03-14T11:59:59Z")):
        provider.wait(days=1)
        report = harvest(provider, tmp_path)
        assert (report.is_new, report.summary.records) == (False, records)
        assert provider.asked[1]["from"] == since
    assert Site(tmp_path).names() == ["000001"]


def test_a_change_made_during_a_harvest_comes_with_the_next(provider, tmp_path):
    def edit_meanwhile(arguments):
        if "resumptionToken" in arguments:
            provider.put(1, marcxml("a1", "250 $aПОЗНЯЕ"))
            provider.mishap = lambda _: provider.wait(hours=1)

    provider.mishap = edit_meanwhile
    harvest(provider, tmp_path)
    harvest(provider, tmp_path)
    assert labels(tmp_path)["a1"] == "ПОЗНЯЕ"


def answering(body):
    return Reply(response(body).encode())


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(b"Oops", 500), "500"),
        (Reply(b"Busy", 503, {"Retry-After": "0"}), "503"),
        (Reply(b"Busy", 503, {"Retry-After": "3601"}), "503"),
        (Reply(b"<html>Log in</html>"), "does not answer in OAI-PMH"),
        (Reply(response("<ListRecords>").encode()[:-10]), "breaks off"),
        (answering('<error code="badResumptionToken">Expired</error>'), "badRes.*Expired"),
        (answering(""), "no list"),
        (answering("<ListRecords><resumptionToken>x</resumptionToken></ListRecords>"), "twice"),
    ],
)
def test_an_interrupted_harvest_publishes_nothing_and_loses_nothing(
    provider, tmp_path, reply, message
):
    built(tmp_path, topic("own", "СВАЁ"))
    provider.mishap = lambda arguments: "resumptionToken" in arguments and reply
    with pytest.raises(BelmarcError, match=message) as failure:
        harvest(provider, tmp_path)
    assert failure.value.exit_code == 1
    assert (Site(tmp_path).names(), list(tmp_path.glob(".*"))) == (["000001"], [])
    provider.mishap = lambda _: None
    harvest(provider, tmp_path)
    assert labels(tmp_path) == FIVE | {"own": "СВАЁ"}


@pytest.mark.parametrize(
    ("ending", "doubt"),
    [
        ('<error code="noRecordsMatch"/>', "noRecordsMatch to its own"),
        ('<ListRecords><resumptionToken completeListSize="5"/></ListRecords>', "5 .* gave 2"),
    ],
)
def test_a_list_that_ends_early_is_asked_for_again(provider, tmp_path, caplog, ending, doubt):
    provider.mishap = lambda arguments: "resumptionToken" in arguments and answering(ending)
    assert harvest(provider, tmp_path).headings.created == 2
    assert "Records may be missing" in caplog.text
    with pytest.raises(ReleaseRefusedError, match=doubt):
        harvest(provider, tmp_path, full=True)
    provider.mishap = lambda _: None
    harvest(provider, tmp_path)
    assert labels(tmp_path) == FIVE


def test_a_full_harvest_of_one_set_spares_the_others(provider, tmp_path):
    harvest(provider, tmp_path)
    with pytest.raises(ReleaseRefusedError, match="another address or set"):
        harvest(provider, tmp_path, set_spec="odd", full=True)
    assert harvest(provider, tmp_path, set_spec="odd", full=True, force=True).headings == (0, 0, 2)


def test_a_deletion_that_the_provider_takes_back_is_no_old_export(provider, tmp_path):
    restored = marcxml("a1", "250 $aТЭМА 1", version="20200201000000.0")
    for record in (restored, None, restored):
        provider.put(1, record)
        provider.wait(days=1)
        report = harvest(provider, tmp_path)
    assert (labels(tmp_path), records_with(report, "version-went-back")) == (FIVE, [])


def test_records_that_are_not_marc_name_the_flag_to_check(provider, tmp_path):
    provider.items.clear()
    provider.put(1, "<dc><title>Вершы</title></dc>")
    with pytest.raises(BelmarcError, match=r"^the provider's page-0000001.*--metadata-prefix"):
        harvest(provider, tmp_path)


def test_a_busy_provider_is_asked_again_five_times(provider, tmp_path):
    busy = [Reply(b"Busy", 503, {"Retry-After": "0"})] * 5
    provider.mishap = lambda arguments: "resumptionToken" in arguments and busy and busy.pop()
    harvest(provider, tmp_path)
    assert labels(tmp_path) == FIVE


def test_a_silent_provider_is_given_up(provider, tmp_path, monkeypatch):
    monkeypatch.setattr(harvesting, "_RETRIES", 0)
    provider.mishap = lambda _: Reply(after=answered)
    answered = threading.Event()
    try:
        with pytest.raises(BelmarcError, match=r"oai\.pl"):
            harvest(provider, tmp_path / "site", timeout=0.05)
    finally:
        answered.set()
    assert not (tmp_path / "site").exists()


def test_an_ill_formed_record_costs_only_itself(provider, tmp_path):
    harvest(provider, tmp_path)
    provider.put(1, marcxml("a1", "250 $aЗЛАМАНАЕ").replace("</subfield>", "</sub>"))
    provider.put(2, marcxml("a2", "250 $aНОВАЕ"))
    report = harvest(provider, tmp_path)
    [error] = [finding for finding in report.findings if finding.severity == "error"]
    assert (error.file, error.record) == ("page-0000001.xml", "a1")
    assert labels(tmp_path) == FIVE | {"a2": "НОВАЕ"}


def test_each_set_has_its_own_time(provider, tmp_path):
    harvest(provider, tmp_path, set_spec="odd")
    assert labels(tmp_path).keys() == {"a1", "a3", "a5"}
    harvest(provider, tmp_path)
    assert labels(tmp_path) == FIVE


def test_nothing_is_missed_after_a_rollback_an_export_or_a_clock_set_back(provider, tmp_path):
    harvest(provider, tmp_path)
    provider.put(1, marcxml("a1", "250 $aНОВАЕ"))
    for _ in range(2):
        provider.wait(days=1)
        harvest(provider, tmp_path)
    for mishap in (
        lambda: belmarc_ld.rollback(tmp_path),
        lambda: built(tmp_path, *(topic(*pair) for pair in FIVE.items())),
    ):
        mishap()
        assert labels(tmp_path) == FIVE
        harvest(provider, tmp_path)
        assert labels(tmp_path) == FIVE | {"a1": "НОВАЕ"}
    provider.wait(hours=-5)
    provider.put(3, marcxml("a3", "250 $aРАННЯЕ"))
    harvest(provider, tmp_path)
    assert labels(tmp_path)["a3"] == "РАННЯЕ"


def test_a_provider_that_tells_of_no_deletions_needs_a_full_harvest(provider, tmp_path, caplog):
    provider.deleted_record = "no"
    harvest(provider, tmp_path)
    del provider.items[5]
    harvest(provider, tmp_path)
    assert "harvest --full" in caplog.text
    harvest(provider, tmp_path, full=True)
    assert labels(tmp_path) == FIVE | {"a5": "†ТЭМА 5"}


def test_kohas_deleted_book_never_deletes_the_heading_of_the_same_number(provider, tmp_path):
    built(tmp_path, topic("4", "ЛЕС"), topic("5", "ЛУГ"))
    provider.items.clear()
    provider.delete(4)
    provider.put(5, marcxml("5", "200 $aКніга", leader=BOOK))
    assert records_with(harvest(provider, tmp_path), "doubtful-deletion") == [""]
    provider.wait(days=1)
    provider.delete(5)
    report = harvest(provider, tmp_path)
    assert (report.works, report.summary.errors) == ((0, 0, 1), 0)
    assert labels(tmp_path) == {"4": "ЛЕС", "5": "ЛУГ"}
    assert set(published(tmp_path).subjects(OWL.deprecated)) == {URIRef(BASE + "work/5")}


def test_the_command_says_what_changed_and_keeps_no_secret(provider, tmp_path):
    url = provider.url.replace("//", "//me:SECRET@") + "?key=SECRET"

    def run(*more):
        return CliRunner().invoke(commands.harvest, [url, "--site", str(tmp_path), *more])

    assert "Headings: 5 created, 0 updated, 0 deprecated." in run().stderr
    assert "Nothing has changed" in run().stderr
    failure = str(run("--metadata-prefix", "mods").exception)
    assert ("offers oai_dc, marcxml" in failure, "SECRET" in failure) == (True, False)
    assert files_holding(tmp_path, "SECRET") == set()


@pytest.mark.parametrize("path", ["oai.pl", "{}?verb=Identify"])
def test_a_wrong_address_is_named_before_any_request(provider, tmp_path, path):
    with pytest.raises(SettingsError, match="provider's"):
        belmarc_ld.harvest(path.format(provider.url), site=tmp_path)
    assert provider.asked == []
