"""Serves the site as a whole: its home page, its VoID and DCAT description, and its health."""

from flask import Blueprint, Response, jsonify
from flask_babel import gettext

from belmarc_ld.mapping.rdf import formats
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import choose
from belmarc_ld.server.pages import browsing, language
from belmarc_ld.server.pages.rendering import conditional, render, site_title
from belmarc_ld.server.resources import EXTENSIONS, RDF_OFFERS
from belmarc_ld.settings import in_language
from belmarc_ld.store import void
from belmarc_ld.store.damage import find_damage
from belmarc_ld.store.manifest import ALL
from belmarc_ld.store.release import DUMPS

blueprint = Blueprint("dataset", __name__)

_FORMAT_NAMES = {form.extension: name for name, form in formats.FORMATS.items()}


@blueprint.get("/")
def home() -> Response:
    """Serves the home page to a browser, and the dataset's description to a program."""
    extension = EXTENSIONS[choose(RDF_OFFERS)]
    response = _home_page() if extension == "html" else _description(extension)
    response.vary.add("Accept")
    return response


@blueprint.get(f"/{void.PATH}")
def dataset_description() -> Response:
    """Serves the dataset's description at its well-known address."""
    extension = EXTENSIONS[choose(("text/turtle", *RDF_OFFERS))]
    response = context.redirect("") if extension == "html" else _description(extension)
    response.vary.add("Accept")
    return response


@blueprint.get("/health")
def health() -> Response:
    """Tells a monitor whether each part of the release can be read, and what it holds."""
    release = context.release()
    manifest = release.manifest
    about = {"release": release.name, "created": manifest["created"], **manifest["counts"]}
    about["held"] = release.noted()["held"]
    if damage := find_damage(release):
        response = jsonify(status="damaged", parts=damage, **about)
        response.status_code = 503
    else:
        response = jsonify(status="ok", **about)
    response.cache_control.no_store = True
    return response


def _description(extension: str) -> Response:
    name = _FORMAT_NAMES[extension]
    body = formats.document(void.describe_dataset(context.release()), name)
    return conditional(Response(body, mimetype=formats.FORMATS[name].media_type))


def _home_page() -> Response:
    """Renders the home page, and describes the release with its downloads for search engines."""
    release = context.release()
    manifest, base = release.manifest, release.base
    publisher = manifest["publisher"]
    dataset = {
        "@type": "Dataset",
        "@id": base + void.DATASET,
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
    page = render(
        "home.html",
        canonical=base,
        example=release.index().heading_at(manifest["example"]),
        classifications=browsing.classifications(),
        about={"mainEntity": dataset},
    )
    return conditional(page)
