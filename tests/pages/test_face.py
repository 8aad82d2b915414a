"""The site carries the library's name, logo, colours and words, and remembers them."""

import re
from html import unescape
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from click.testing import CliRunner
from rdflib import DCTERMS, Graph, Literal

import belmarc_ld
from belmarc_ld import SettingsError, load_settings
from belmarc_ld.cli import main
from tests.examples import BASE, built, saved, topic

LOGO = b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'
FOREST = topic("1", "ЛЕС & БОР?")
SETTINGS = """
publisher = "Бібліятэка"
licence = "https://creativecommons.org/publicdomain/zero/1.0/"
contact = "Catalogue desk <desk@example.org>"
logo = "logo.svg"
stylesheet = "ours.css"
title = { be = "Аўтарытэты", en = "Authorities" }
description = { be = "Імёны і тэмы.", ru = "Имена и темы." }
about = { be = "be.md", en = "en.md" }
"""


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "belmarc-ld.toml": SETTINGS.encode(),
        "logo.svg": LOGO,
        "ours.css": b":root { --accent: #a00 }",
        "be.md": "\ufeff# Пра нас\r\n\r\n<b>тэкст</b> [спасылка](javascript:alert(1))".encode(),
        "en.md": b"We are *here*.",
    }
    for name, content in files.items():
        Path(name).write_bytes(content)
    built("site", FOREST, settings=load_settings())
    for name in files:
        Path(name).unlink()
    built("site", topic("2", "ГАЙ"), update=True)
    return belmarc_ld.create_app("site").test_client()


def page(client, path, language):
    return client.get(path, headers={"Accept": "text/html", "Accept-Language": language}).text


def test_the_pages_are_the_librarys(client):
    home = page(client, "/", "be")
    for text in (
        "<title>Аўтарытэты",
        "Імёны і тэмы.",
        "Бібліятэка",
        "publicdomain",
        "Апошняя змена",
    ):
        assert text in home
    assert "<title>Authorities" in page(client, "/", "en")
    assert "Имена и темы." in page(client, "/", "ru")
    stylesheet, logo = (re.search(rf'"\.(/static/{n}[^"]*)', home)[1] for n in ("library", "logo"))
    assert "--accent" in client.get(stylesheet).text
    assert client.get(logo).data == LOGO
    assert "sandbox" in client.get(logo).headers["Content-Security-Policy"]

    about = page(client, "/about", "be")
    assert "<h1>Пра нас</h1>" in about
    assert "&lt;b&gt;тэкст" in about
    assert 'href="javascript' not in about
    assert "<em>here</em>" in page(client, "/about", "en")

    void = Graph().parse(data=client.get("/.well-known/void").text, format="turtle")
    assert {Literal("Аўтарытэты", "be"), Literal("Authorities", "en")} < {
        *void.objects(None, DCTERMS.title)
    }

    mail = urlsplit(unescape(re.search('"(mailto:[^"]*)', page(client, "/doc/1.html", "en"))[1]))
    assert mail.path == "desk@example.org"
    assert parse_qs(mail.query)["body"][0].splitlines()[:2] == ["ЛЕС & БОР?", f"{BASE}auth/1"]


def test_flags_give_languages_and_clear_a_file(client):
    with saved(FOREST) as path:
        flags = ["--title", "ru=Файл", "--title", "a=b", "--about", "", "--update"]
        assert CliRunner().invoke(main, ["build", str(path), *flags]).exit_code == 0
    assert "<title>Файл" in page(client, "/", "ru")
    assert "<title>a=b" in page(client, "/", "be")
    assert client.get("/about").status_code == 404
    assert client.get("/static/logo").data == LOGO
    assert "immutable" in client.get("/static/logo?v=1").headers["Cache-Control"]
    assert client.get("/?v=1").headers["Cache-Control"] == "no-cache"


@pytest.mark.parametrize("values", [{"logo": "a.pdf"}, {"logo": "a.png"}, {"title": {"by": "x"}}])
def test_what_cannot_be_shown_is_refused(tmp_path, values):
    with pytest.raises(SettingsError, match=next(iter(values))):
        built(tmp_path, FOREST, settings=belmarc_ld.Settings(**values))
