"""Serves the site as a whole: its home page, its VoID and DCAT description, and its health."""

from flask import Blueprint, Response, jsonify, request

from belmarc_ld.mapping.rdf import formats
from belmarc_ld.server import context, pages
from belmarc_ld.server.negotiation import choose
from belmarc_ld.server.resources import EXTENSIONS, RDF_OFFERS
from belmarc_ld.store import void
from belmarc_ld.store.damage import find_damage

blueprint = Blueprint("dataset", __name__)

_FORMAT_NAMES = {form.extension: name for name, form in formats.FORMATS.items()}


@blueprint.get("/")
def home() -> Response:
    """Serves the home page to a browser, and the dataset's description to a program."""
    extension = EXTENSIONS[choose(RDF_OFFERS)]
    return _conditional(pages.home() if extension == "html" else _description(extension))


@blueprint.get(f"/{void.PATH}")
def dataset_description() -> Response:
    """Serves the dataset's description at its well-known address."""
    extension = EXTENSIONS[choose(("text/turtle", *RDF_OFFERS))]
    return _conditional(context.redirect("") if extension == "html" else _description(extension))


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
    return Response(body, mimetype=formats.FORMATS[name].media_type)


def _conditional(response: Response) -> Response:
    response.vary.add("Accept")
    if response.status_code == 200:
        response.add_etag()
        response.make_conditional(request)
    return response
