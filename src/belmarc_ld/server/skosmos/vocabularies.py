"""Answers the routes about whole vocabularies."""

from urllib.parse import urlencode

from flask import Blueprint, Response, abort, request
from flask_babel import force_locale, gettext

from belmarc_ld.mapping.rdf.turtle import expand
from belmarc_ld.search.reader import Filters, SearchIndex
from belmarc_ld.server import context
from belmarc_ld.server.pages.names import TYPES
from belmarc_ld.server.skosmos.answers import answer, asked_language, vocabulary, vocabulary_id
from belmarc_ld.settings import LANGUAGES
from belmarc_ld.store.manifest import Scheme
from belmarc_ld.translations import SOURCE_LANGUAGE

blueprint = Blueprint("vocabularies", __name__)


@blueprint.get("/vocabularies")
def list_vocabularies() -> Response:
    """Lists the schemes."""
    listed = [
        {"uri": name, "id": name, "title": _title(scheme)}
        for scheme in context.release().manifest["schemes"]
        for name in [vocabulary_id(scheme["code"])]
    ]
    terms = {
        "@base": f"{context.address()}rest/v1/vocabularies",
        "title": "rdfs:label",
        "id": "onki:vocabularyIdentifier",
        "vocabularies": "onki:hasVocabulary",
    }
    return answer({"uri": "", "vocabularies": listed}, terms)


@blueprint.get("/<identifier>")
def add_slash(identifier: str) -> Response:
    """Redirects to the scheme's description. Flask's own redirect would lose a proxy's prefix."""
    path = f"rest/v1/{vocabulary_id(vocabulary(identifier)['code'])}/"
    query = urlencode(list(request.args.items(multi=True)))
    return context.redirect(f"{path}?{query}" if query else path, 308)


@blueprint.get("/<identifier>/")
def describe_vocabulary(identifier: str) -> Response:
    """Describes a scheme. Its default language is the one that most of its headings are in."""
    scheme = vocabulary(identifier)
    title, counts = _title(scheme), scheme["languages"]
    languages = sorted(filter(None, counts), key=lambda tag: (-counts[tag], tag))
    uri = context.release().base + scheme["path"]
    names = dict.fromkeys(("label", "prefLabel", "title"), title)
    body = {
        "uri": "",
        "id": identifier,
        "title": title,
        "defaultLanguage": languages[0] if languages else "",
        "languages": languages,
        "conceptschemes": [{"uri": uri, "type": "skos:ConceptScheme", **names}],
    }
    terms = {
        "label": "rdfs:label",
        "title": "dct:title",
        "id": "onki:vocabularyIdentifier",
        "defaultLanguage": "onki:defaultLanguage",
        "languages": "onki:language",
        "conceptschemes": "onki:hasConceptScheme",
    }
    return answer(body, terms)


@blueprint.get("/types")
@blueprint.get("/<identifier>/types")
def list_types(identifier: str = "") -> Response:
    """Lists skos:Concept, and the MADS classes of the headings as its subclasses."""
    scheme = vocabulary(identifier)["code"] if identifier else ""
    language, concept = _interface_language(), expand("skos:Concept")
    with force_locale(language):
        types = [{"uri": concept, "label": gettext("Heading")}]
        for name in filter(None, SearchIndex(context.release(), Filters(scheme=scheme)).types()):
            label = str(TYPES.get(name, name))
            types.append({"uri": expand(f"madsrdf:{name}"), "label": label, "superclass": concept})
    terms = {
        "@language": language,
        "label": "rdfs:label",
        "superclass": {"@id": "rdfs:subClassOf", "@type": "@id"},
        "types": "onki:hasType",
    }
    return answer({"uri": "", "types": types}, terms)


@blueprint.get("/<identifier>/groups")
def list_groups(identifier: str) -> Response:
    """Lists a scheme's skos:Collections, of which an authority file has none."""
    vocabulary(identifier)
    return answer({"uri": "", "groups": []}, {"groups": "onki:hasGroup"})


@blueprint.get("/<identifier>/groupMembers")
def list_group_members(identifier: str) -> Response:
    """Says that there is no such group."""
    vocabulary(identifier)
    abort(404, "no group found with given uri")


def _interface_language() -> str:
    return asked_language() if asked_language() in LANGUAGES else SOURCE_LANGUAGE


def _title(scheme: Scheme) -> str:
    return scheme["labels"].get(_interface_language(), scheme["code"])
