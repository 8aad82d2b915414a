"""Loading an outside store: the real ones, and a mock for what they cannot be made to do."""

import base64
import uuid
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urljoin

import pytest
import requests

from belmarc_ld.errors import BelmarcError
from belmarc_ld.publish.push import GraphStore, PushError, push
from tests.sparql import peers
from tests.sparql.peers import Reply


def heading(n, label):
    """Six triples, among which a list comes after a hash IRI and after another subject."""
    return (
        f"<a:h{n}> <a:list> _:c{n} .\n"
        f'<a:h{n}#variant> <a:label> "_:x # ў" .\n'
        f'<a:cited{n}> <a:label> "cited" .\n'
        f"_:c{n} <a:first> _:m{n} .\n"
        f"_:c{n} <a:rest> <a:nil> .\n"
        f'_:m{n} <a:value> "{label}"@be .\n'
    )


@pytest.fixture
def name():
    return f"http://library.example/{uuid.uuid4().hex}/"


@pytest.fixture
def pushing(name, monkeypatch):
    monkeypatch.setattr("belmarc_ld.publish.push.CHUNK_TRIPLES", 7)

    def pushing(url, label, headings=10, claimed=None, addresses=(), **options):
        texts = [heading(n, label) for n in range(headings)]
        release = SimpleNamespace(
            name="1", triple_count=claimed or 6 * headings, turtle=lambda _: texts
        )
        with closing(GraphStore(url, **dict(addresses))) as store:
            push(release, store, name, **options)

    return pushing


def labels(peer, graph):
    """Only lists that arrived in one piece lead to their label."""
    path = "?h <a:list> ?cell . ?cell <a:first> ?member . ?member <a:value> ?label"
    return [row["label"] for row in peer.select(f"SELECT * {{ GRAPH <{graph}> {{ {path} }} }}")]


def leftovers(peer):
    pattern = 'GRAPH ?g { ?s ?p ?o } FILTER STRSTARTS(STR(?g), "urn:belmarc-ld:push:")'
    return peer.select(f"SELECT DISTINCT ?g {{ {pattern} }}")


def test_a_push_replaces_the_graph_at_one_stroke(peer, pushing, name):
    pushing(peer.store_url, "стары")
    meanwhile = []
    pushing(peer.store_url, "новы", 6, on_loaded=lambda _: meanwhile.append(labels(peer, name)))
    assert meanwhile == [["стары"] * 10] * 3
    assert labels(peer, name) == ["новы"] * 6
    assert leftovers(peer) == []


def test_a_failed_push_leaves_the_graph_whole(peer, pushing, name):
    def interrupt(_):
        raise KeyboardInterrupt

    pushing(peer.store_url, "стары")
    with pytest.raises(
        PushError, match=r"counts 60 triples where the release has 61; .* as it was"
    ):
        pushing(peer.store_url, "новы", claimed=61)
    with pytest.raises(KeyboardInterrupt):
        pushing(peer.store_url, "новы", on_loaded=interrupt)
    assert labels(peer, name) == ["стары"] * 10
    assert leftovers(peer) == []


def test_missing_or_wrong_credentials_name_their_variables(virtuoso, pushing, monkeypatch):
    with pytest.raises(PushError, match="wants credentials: set BELMARC_LD_PUSH_USER"):
        pushing(virtuoso.store_url, "x")
    monkeypatch.setenv("BELMARC_LD_PUSH_USER", "editor")
    monkeypatch.setenv("BELMARC_LD_PUSH_PASSWORD", "mistyped")
    with pytest.raises(PushError, match="refused the credentials") as caught:
        pushing(virtuoso.store_url, "x")
    assert "mistyped" not in str(caught.value)


def passing_on(peer, unless):
    """A mock's reply: that of a real store, but where `unless` has another for the request."""

    def reply(request):
        if other := unless(request):
            return other
        headers = {name: request.headers[name] for name in ("Content-Type", "Accept")}
        url = urljoin(peer.store_url, request.path)
        answer = requests.post(url, request.body, headers=headers, timeout=peers.PATIENCE)
        return Reply(answer.content, answer.status_code)

    return reply


def test_basic_authentication_and_a_move_that_is_not_confirmed(
    mock, oxigraph, pushing, monkeypatch
):
    monkeypatch.setenv("BELMARC_LD_PUSH_USER", "editor")
    monkeypatch.setenv("BELMARC_LD_PUSH_PASSWORD", "пароль")
    expected = "Basic " + base64.b64encode("editor:пароль".encode()).decode()

    def proxy(request):
        if request.headers.get("Authorization") != expected:
            return Reply(b"", 401, {"WWW-Authenticate": 'Basic realm="store"'})
        return request.body.startswith(b"update=MOVE") and Reply(b"<html>", 504)

    mock.reply = passing_on(oxigraph, proxy)
    with pytest.raises(PushError, match=r"504.*loaded into <urn:belmarc-ld:push:.*not confirmed"):
        pushing(mock.root + "store", "x")
    assert mock.received[-1].body.startswith(b"update=MOVE")
    drop_leftover(oxigraph)


def drop_leftover(oxigraph):
    [left] = leftovers(oxigraph)
    with closing(GraphStore(oxigraph.store_url)) as store:
        store.delete(left["g"])


@pytest.mark.parametrize("option", ["update_url", "query_url"])
def test_a_wrong_address_that_answers_200_is_no_push(peer, mock, pushing, name, option):
    pushing(peer.store_url, "стары")
    mock.reply = peers.answering("") if option == "query_url" else Reply(b"OK")
    with pytest.raises(PushError, match=f"--{option.replace('_', '-')}; .* as it was"):
        pushing(peer.store_url, "новы", addresses={option: mock.url})
    assert labels(peer, name) == ["стары"] * 10
    assert leftovers(peer) == []


def test_a_move_that_is_accepted_and_not_done_is_no_push(oxigraph, mock, pushing):
    pushing(oxigraph.store_url, "стары")  # of as many triples as the new
    mock.reply = passing_on(oxigraph, lambda call: call.body.startswith(b"update=MOVE") and Reply())
    with pytest.raises(PushError, match="accepted the MOVE, but the release is still in"):
        pushing(oxigraph.store_url, "новы", addresses={"update_url": mock.root + "update"})
    drop_leftover(oxigraph)


@pytest.mark.parametrize("status", [200, 401, 404])
def test_no_secret_of_an_address_is_printed(mock, pushing, status):
    mock.reply = lambda request: Reply(f"No {request.path}".encode(), status)
    secret = mock.url + "?token=s3cret"
    for url in (secret, secret + " ", mock.url.replace("//", "//me:s3/cret@")):
        with pytest.raises(BelmarcError) as caught:
            pushing(url, "x", addresses={"query_url": secret})
        assert "cret" not in str(caught.value)


def test_a_store_that_is_down(pushing):
    with peers.refusing_url() as url, pytest.raises(PushError, match="is not answering"):
        pushing(url, "x")
