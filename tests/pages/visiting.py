"""A site built from a few lines of MARC, and its pages as trees that a test can search."""

import json
from html.parser import HTMLParser
from types import SimpleNamespace
from urllib.parse import urljoin
from xml.etree.ElementTree import TreeBuilder

from jinja2 import MemcachedBytecodeCache

import belmarc_ld
from belmarc_ld.settings import Settings

BASE = "https://data.library.example/authorities/"
_VOID = {"meta", "link", "img", "input", "base"}
# All visitors share the compiled templates, since compiling them costs more than most tests.
_compiled = {}
_TEMPLATES = MemcachedBytecodeCache(SimpleNamespace(get=_compiled.get, set=_compiled.__setitem__))


def record(identifier, *fields, language="bel", leader="nx"):
    general = f"100 ##$a20250101a{language}y50######ca0"
    start = [f"LDR 00000{leader}##j2200000###45##", f"001 {identifier}", general]
    return "\n".join([*start, *fields]) + "\n\n"


def publish(folder, source, force=False, **settings):
    """`source` is a file, or the text of one."""
    if isinstance(source, str):
        (folder / "records.txt").write_text(source, "utf-8")
        source = folder / "records.txt"
    chosen = Settings(base=BASE, site=str(folder / "site"), workers=1, **settings)
    belmarc_ld.build(source, force=force, settings=chosen)
    return Visitor(belmarc_ld.create_app(settings=chosen))


def text(element):
    return " ".join("".join(element.itertext()).split())


class _Parser(HTMLParser):
    """Strict: an end tag that closes another element fails the test."""

    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag

    def handle_data(self, data):
        self.tree.data(data)


class Page:
    def __init__(self, address, response):
        self.address, self.response = address, response
        parser = _Parser()
        parser.feed(response.text)
        self.root = parser.tree.close()

    def all(self, path):
        return self.root.findall(f".//{path}")

    def texts(self, path):
        return [text(element) for element in self.all(path)]

    def classed(self, name):
        return [one for one in self.root.iter() if name in one.get("class", "").split()]

    def items(self, name):
        return [text(item) for one in self.classed(name) for item in one.iter("li")]

    def target(self, element):
        return urljoin(self.address, element.get("href"))

    def link(self, label):
        return self.target(next(one for one in self.all("a") if text(one) == label))

    @property
    def facts(self):
        """By the title of each row, its items."""
        return {
            text(row.find("dt")): [
                text(one) for one in row.findall("dd//li") or row.findall("dd/p") or [row[1]]
            ]
            for row in self.all("dl/div")
        }

    @property
    def structured(self):
        return json.loads(self.all("script[@type='application/ld+json']")[0].text)


class Visitor:
    def __init__(self, app):
        app.testing = True
        app.jinja_env.bytecode_cache = _TEMPLATES
        self.app, self.client = app, app.test_client(use_cookies=False)

    def open(self, address, status=200, headers=None, **options):
        response = self.client.open(
            address, headers={"Accept": "text/html", **(headers or {})}, **options
        )
        assert response.status_code == status, address
        return Page(address, response)

    def heading(self, identifier, query=""):
        return self.open(f"/doc/{identifier}.html{query}")

    def pages(self, address):
        """This page, and each that follows it."""
        page = self.open(address)
        following = page.all("a[@rel='next']")
        return [page, *(self.pages(page.target(following[0])) if following else [])]
