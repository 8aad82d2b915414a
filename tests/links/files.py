"""SSSOM files for tests, and what a graph or a file says of outside links."""

from rdflib import OWL, SKOS

from belmarc_ld.links.outside.sssom.reading import open_sssom
from tests.examples import AUTH, record

WD = "http://www.wikidata.org/entity/"
EX = "http://other.example/term/"
HEAD = f"#curie_map:\n#  own: {AUTH}\n#  wd: {WD}\n#  ex: {EX}\n"
COLUMNS = "subject_id predicate_id object_id predicate_modifier"


def sssom(folder, *rows, name="links.sssom.tsv", head=HEAD, columns=COLUMNS):
    """Each row has its cells apart by spaces. A predicate with no prefix is SKOS's."""
    lines = [columns.split()]
    for subject, predicate, *rest in map(str.split, rows):
        lines.append([subject, predicate if ":" in predicate else f"skos:{predicate}Match", *rest])
    path = folder / name
    path.write_text(head + "".join("\t".join(line) + "\n" for line in lines), "utf-8")
    return path


def person(identifier, surname, forename="Ян", dates="", *fields, **options):
    heading = f"200 #1$a{surname}$g{forename}" + f"$f{dates}" * bool(dates)
    return record(identifier, *sorted([heading, *fields]), **options)


def short(uri):
    return uri.removeprefix(AUTH).replace(WD, "wd:").replace(EX, "ex:")


def outside(graph):
    """The links that leave our site, as "1 exact ex:a" or "1#entity sameAs wd:Q1"."""
    names = {
        SKOS[f"{name}Match"]: name for name in ("exact", "close", "broad", "narrow", "related")
    }
    return {
        f"{short(subject)} {name} {short(target)}"
        for predicate, name in (names | {OWL.sameAs: "sameAs"}).items()
        for subject, target in graph.subject_objects(predicate)
        if not target.startswith(AUTH)
    }


def rows_of(path):
    """The rows of a written file, with their ids expanded and then made short."""
    with open_sssom(str(path)) as file:
        return [
            cells | {c: short(file.expand(cells[c], line)) for c in ("subject_id", "object_id")}
            for line, cells in file.rows()
        ]


def links_in(path):
    return {f"{r['subject_id']} {r['predicate_id']} {r['object_id']}" for r in rows_of(path)}
