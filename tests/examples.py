"""A few lines of MARC in, a graph or a report out. All records made here are synthetic."""

import gzip
import tempfile
from contextlib import contextmanager
from pathlib import Path
from textwrap import dedent

import rdflib

import belmarc_ld
from belmarc_ld.mapping.coverage import FieldAccount, Ledger
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.publish.entries import map_public
from belmarc_ld.publish.work_rows import MappingOptions
from belmarc_ld.store.site import Site

BASE = "http://example.org/"
# For tests of the mapping, in which nothing is to be withheld.
OPEN = belmarc_ld.Settings(living_persons="full", public_fields=["340$p", "675", "815"])
AUTH = rdflib.Namespace(BASE + "auth/")
MADS = rdflib.Namespace("http://www.loc.gov/mads/rdf/v1#")
SCHEMA = rdflib.Namespace("http://schema.org/")
PREFIXES = f"""
@base <{BASE}> .
@prefix : <auth/> .
@prefix mads: <{MADS}> .
@prefix schema: <{SCHEMA}> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix dct: <http://purl.org/dc/terms/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix geo: <http://www.opengis.net/ont/geosparql#> .
@prefix ri: <http://id.loc.gov/ontologies/RecordInfo#> .
"""


def record(identifier, *fields, kind="nx", language="bel", version=""):
    """In the manuals' notation. `kind` is leader/5-6."""
    status = "a" if kind[1] == "x" else "x"
    lines = [
        f"LDR 00000{kind}##j2200000###45##",
        f"001 {identifier}",
        *([f"005 {version}"] if version else []),
        f"100 ##$a20200131{status}{language}y50######ca0",
        *fields,
    ]
    return "\n".join(lines) + "\n\n"


def topic(identifier, label, *links, **options):
    """Each link is a $5 code and an id, as in "g 12"."""
    fields = [f"550 ##$3{target}$5{code}$a{target}" for code, target in map(str.split, links)]
    return record(identifier, f"250 ##$a{label}", *fields, **options)


@contextmanager
def saved(*records):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.txt")
        path.write_text("".join(map(dedent, records)), "utf-8")
        yield path


def converted(*records, **options):
    """The graph, and the findings by code."""
    findings = {}
    with saved(*records) as path:
        graph = belmarc_ld.convert(
            path,
            base=BASE,
            on_finding=lambda finding: findings.setdefault(finding.code, []).append(finding),
            **options,
        )
    return graph, findings


def public_record(source, **settings):
    return public_form(source, Privacy.of(belmarc_ld.Settings(**settings))).record


def accounted(source, default_language="", **settings):
    """The model, the findings, and a ledger with one account for each field of the source."""
    privacy = Privacy.of(belmarc_ld.Settings(**{"living_persons": "full", **settings}))
    options = MappingOptions(Naming(BASE), privacy, default_language=default_language)
    public, findings, ledger = public_form(source, privacy), [], Ledger()
    model = map_public(source, public, findings, options, ledger)
    accounts, withheld = [], list(public.withheld)
    for index, field in enumerate(source.fields):
        shown, fates = list(ledger.accounts[index].fates), []
        subfields = field.subfields or (("", field.data),)
        for pair in subfields:
            is_withheld = withheld and withheld[0][:3] == (index, *pair)
            fates.append(withheld.pop(0).fate if is_withheld else shown.pop(0))
        accounts.append(FieldAccount(field.tag, tuple(code for code, _ in subfields), tuple(fates)))
    ledger.accounts = accounts
    return model, findings, ledger


def graph_of(*records, **options):
    return converted(*records, **options)[0]


def built(site, *records, **options):
    with saved(*records) as path:
        return belmarc_ld.build(path, site=site, **{"base": BASE, **options})


def dumps_of(site):
    """The folder of the current release's dumps."""
    return Path(site, "dumps", Site(site).current().name)


def dumped(site, name="all.nt.gz"):
    return gzip.decompress((dumps_of(site) / name).read_bytes())


def published(site, name="all.ttl.gz"):
    return rdflib.Graph().parse(data=dumped(site, name), format="turtle")


def turtle(text):
    return rdflib.Graph().parse(data=PREFIXES + text, format="turtle")


def pairs(graph, predicate):
    """The links of one kind, by the ids at their ends."""
    return {
        (subject.removeprefix(AUTH), target.removeprefix(AUTH))
        for subject, target in graph.subject_objects(predicate)
        if subject.startswith(AUTH)
    }
