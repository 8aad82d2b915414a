"""A few lines of MARC 21 in, a record or a graph out. All records made here are synthetic."""

from tests.examples import accounted, saved
from tests.needs import shared
from tests.records.reading import read

FIXED = "200131nn#azannaabn###########a#aaa######"


def marc21(identifier, *fields, status="n", fixed=None, source="$aXX-1$beng", agency="XX-1"):
    """In the manuals' notation. `fixed` gives the positions of 008 that differ from a name's."""
    data = "".join((fixed or {}).get(at, code) for at, code in enumerate(FIXED))
    lines = [f"LDR 00000{status}z##a2200000n##4500", f"001 {identifier}"]
    lines += [f"003 {agency}"] * bool(agency) + [f"008 {data}"] + [f"040 ##{source}"] * bool(source)
    return "\n".join([*lines, *fields]) + "\n\n"


def subject(identifier, *fields, **options):
    return marc21(identifier, *fields, **{"fixed": {14: "b"}, **options})


def record_of(text):
    with saved(text) as path:
        [reading] = read([path])
    return reading.record


def mapped(*fields, editorial_notes=False, **options):
    """The Authority of one record, the codes of its findings, and its ledger."""
    record = record_of(marc21("1", *fields, **options))
    authority, findings, ledger = accounted(record, editorial_notes=editorial_notes)
    return authority, [finding.code for finding in findings], ledger


def real_files():
    folder = shared("data/marc21")
    return [
        path
        for producer in ("gnd", "lc", "others")
        for path in sorted((folder / producer).iterdir())
        if path.suffix not in (".rdf", ".ttl")
    ]
