"""Writes the schema.org data that pages carry for search engines."""

from flask_babel import gettext

from belmarc_ld.mapping.rdf.framing import Node
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.facts import Facts
from belmarc_ld.server.pages.rendering import site_title
from belmarc_ld.settings import in_language
from belmarc_ld.store.description import DATASET
from belmarc_ld.store.manifest import ALL
from belmarc_ld.store.release import DUMPS, Release
from belmarc_ld.store.schema import IndexedHeading


def _without_empty(node: Node) -> Node:
    return {key: value for key, value in node.items() if value}


def of_heading(heading: IndexedHeading, facts: Facts) -> Node:
    """Describes a heading in use, or a work. Nobody should index a rejected or deleted form."""
    tree, entity = facts.tree, facts.entity
    if heading.deleted or heading.record_type not in ("authority", "work"):
        return {}
    if heading.record_type == "work":
        work = {
            "@type": "CreativeWork",
            "@id": tree["id"],
            "name": heading.label,
            "datePublished": heading.year,
            "identifier": [f"urn:isbn:{isbn}" for isbn in tree.get("isbn", ())],
        }
        return {"mainEntity": _without_empty(work)}
    same_as = [uri for uri in entity.get("sameAs", ()) if not uri.startswith(facts.base)]
    matches = [node["id"] for node in tree.get("exactMatch", ())]
    term = {
        "@type": "DefinedTerm",
        "@id": tree["id"],
        "name": heading.label,
        "alternateName": [label.text for label in facts.texts("altLabel")],
        "description": heading.scope,
        "termCode": heading.id,
        "inDefinedTermSet": [scheme["id"] for scheme in tree.get("inScheme", ())],
        "sameAs": [uri for uri in matches if uri not in same_as and not uri.startswith(facts.base)],
    }
    types = [name for name in entity.get("type", ()) if name.startswith("schema:")]
    thing = types and {
        "@type": types[0].removeprefix("schema:"),
        "@id": entity["id"],
        "name": heading.label,
        "birthDate": entity.get("birthDate"),
        "deathDate": entity.get("deathDate"),
        "sameAs": same_as,
    }
    return _without_empty(
        {"mainEntity": _without_empty(term), "about": thing and _without_empty(thing)}
    )


def of_term(uri: str, name: str, *, is_set: bool) -> Node:
    """Describes a scheme, a class or a code."""
    kind = "DefinedTermSet" if is_set else "DefinedTerm"
    return {"mainEntity": {"@type": kind, "@id": uri, "name": name}}


def of_dataset(release: Release) -> Node:
    """Describes the whole release, with its downloads."""
    manifest, base = release.manifest, release.base
    publisher = manifest["publisher"]
    dataset = {
        "@type": "Dataset",
        "@id": base + DATASET,
        "name": site_title(),
        "description": in_language(manifest["description"], language.current())[1]
        or gettext(
            "The agreed names of people, organisations, places and subjects, each with a "
            "permanent address and open as linked data."
        ),
        "url": base,
        "version": release.name,
        "dateModified": manifest["created"],
        "license": manifest["licence"],
        "publisher": publisher and {"@type": "Organization", "name": publisher},
        "distribution": [
            {
                "@type": "DataDownload",
                "contentUrl": f"{base}{DUMPS}/{dump['name']}",
                "encodingFormat": dump["media_type"],
            }
            for dump in release.dumps()["dumps"]
            if dump["content"] == ALL
        ],
    }
    return {"mainEntity": _without_empty(dataset)}
