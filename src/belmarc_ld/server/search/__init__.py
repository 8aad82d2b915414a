"""Serves the routes that find a heading, and the OpenAPI description of all JSON routes."""

import json
from copy import deepcopy
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import yaml
from flask import Blueprint, Response, jsonify

from belmarc_ld.mapping.rdf.properties import PROPERTIES
from belmarc_ld.search.reconciliation.protocol import TYPE_NAMES
from belmarc_ld.server import context
from belmarc_ld.store.void import title_of

blueprint = Blueprint("openapi", __name__)


@blueprint.get("/openapi.json")
def description() -> Response:
    """Describes the routes, with a heading of this release in the examples."""
    release = context.release()
    document = deepcopy(_document())
    document["info"]["title"] = title_of(release.manifest)
    document["servers"] = [{"url": context.address().removesuffix("/")}]
    heading = release.index().heading_at(release.manifest["example"])
    if heading:
        _add_examples(document["components"], release.uris.short_name(heading.path), heading.label)
    return jsonify(document)


@cache
def _document() -> Any:
    """Reads `openapi.yaml`, and adds the types of heading and the JSON-LD keys to it."""
    document = yaml.safe_load((files(__package__) / "openapi.yaml").read_bytes())
    document["info"]["version"] = version("belmarc-ld")
    schemas, shapes = document["components"]["schemas"], document.pop("x-shapes")
    schemas["Hit"]["properties"]["type"]["enum"] = list(TYPE_NAMES)
    for key, row in PROPERTIES.items():
        schemas["Node"]["properties"][key] = {**shapes[row.shape.name], "description": row.name}
    return document


def _add_examples(components: Any, identifier: str, label: str) -> None:
    parameters = components["parameters"]
    parameters["q"]["example"] = parameters["text"]["example"] = label
    parameters["id"]["example"] = identifier
    for name, example in (
        ("QueryBatch", {"q0": {"query": label}}),
        ("ExtensionQuery", {"ids": [identifier], "properties": [{"id": "broader"}]}),
    ):
        components["schemas"][name]["examples"] = [json.dumps(example, ensure_ascii=False)]
