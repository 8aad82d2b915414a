"""Behind nginx under a path prefix, with the configuration that the manual gives."""

import re
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urljoin

import pytest
import requests

import belmarc_ld
from belmarc_ld.demo import DEMO_FILE
from tests.examples import built, topic
from tests.needs import ROOT, program
from tests.running import serving

BASE = "https://library.example/authorities/"


@contextmanager
def nginx(folder, location):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {temporary} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    arguments = ["-c", folder / "nginx.conf", "-e", folder / "log"]
    process = subprocess.Popen([program("nginx", "nginx-light"), *arguments])
    try:
        while not (folder / "pid").exists():
            assert process.poll() is None, (folder / "log").read_text()
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}/authorities/"
    finally:
        process.terminate()
        process.wait()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    belmarc_ld.build(DEMO_FILE, site=site, base=BASE)
    built(site, topic("RU\\NLR/1", "ЛЕС"), base=BASE, update=True)
    with serving("--site", site, "--server-workers", 1) as running:
        yield running


@pytest.mark.parametrize("strips_prefix", [True, False])
def test_every_link_stays_under_the_prefix(server, tmp_path, strips_prefix):
    [location] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/production.md").read_text(), re.S)
    upstream = server.url if strips_prefix else server.url.rstrip("/")
    with nginx(tmp_path, location.replace("http://127.0.0.1:8000/", upstream)) as root:
        answer = requests.get(root + "auth/RU~5CNLR~2F1", headers={"Accept": "text/turtle"})
        assert answer.url == root + "doc/RU~5CNLR~2F1.ttl"
        assert f"<{BASE}auth/RU~5CNLR~2F1>" in answer.text

        followed = set()
        for path in ("", "auth/BY-DEMO-ar7", "scheme/places", "dumps", "search?q=minsk", "sparql"):
            page = requests.get(root + path, headers={"Accept": "text/html"})
            assert (page.status_code, page.url.startswith(root)) == (200, True), path
            written = re.findall(r'(?:href|src|action)="(?!https?:|#|data:)([^"]*)"', page.text)
            links = {urljoin(page.url, link.replace("&amp;", "&")) for link in written}
            assert links
            for link in links - followed:
                assert link.startswith(root)
                assert requests.head(link, allow_redirects=True).status_code == 200, link
            followed |= links

        assert requests.get(server.url + "metrics").status_code == 200
        for path in ("metrics", "authorities/metrics", "m%65trics", "/metrics?x"):
            assert requests.get(root + path).status_code == 403, path

        listing = requests.get(root + "dumps/", headers={"Accept": "application/json"}).json()
        assert listing["dumps"][0]["url"].startswith(root)
        assert requests.get(root + "sparql", {"query": "ASK { ?s ?p ?o }"}).json()["boolean"]
