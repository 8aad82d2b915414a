"""Describes a release in VoID and DCAT."""

from belmarc_ld.mapping.rdf.turtle import PREFIXES, block, compact, lines, literal
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import encode_segment
from belmarc_ld.settings import in_language
from belmarc_ld.store.code_resources import literals
from belmarc_ld.store.manifest import ALL, DUMP_KINDS, Dump, Linkset, Manifest
from belmarc_ld.store.release import DUMPS, Release

PATH = ".well-known/void"
DATASET = f"{PATH}#dataset"
_DEFAULT_TITLE = "Authority file"

_HEADER = """\
@prefix void: <http://rdfs.org/ns/void#> .
@prefix dcat: <http://www.w3.org/ns/dcat#> .
@prefix spdx: <http://spdx.org/rdf/terms#> .

"""
_MEDIA_TYPES = "https://www.iana.org/assignments/media-types/"
_VOCABULARIES = ("skos", "madsrdf", "ri", "dct", "foaf", "schema", "geo", "owl", "rdfs")
_AUTHORITY = PREFIXES["madsrdf"] + "Authority"

Nodes = dict[str, list[str]]  # statements, by the fragment that names their subject


def describe_dataset(release: Release) -> str:
    """Writes the description as Turtle, without the usual prefixes."""
    manifest, base = release.manifest, release.base
    here, counts = f"{base}{PATH}", manifest["counts"]
    # DCAT-AP requires a description, so facts stand in if the library has given none.
    facts = f"Authority headings in SKOS and MADS/RDF, {counts['headings']:,} in all."
    descriptions = literals(manifest["description"]) or [literal(facts, "en")]
    licence = [f"dct:license <{manifest['licence']}>"] if manifest["licence"] else []
    dataset = [
        "a void:Dataset",
        "a dcat:Dataset",
        *(f"dct:title {one}" for one in literals(manifest["title"]) or literals(_DEFAULT_TITLE)),
        *(f"dct:description {one}" for one in descriptions),
        *licence,
        f'dct:issued "{manifest["first_created"]}"^^xsd:dateTime',
        f'dct:modified "{manifest["created"]}"^^xsd:dateTime',
        f'dcat:version "{release.name}"',
        f"foaf:homepage <{base}>",
        f"dcat:landingPage <{base}>",
        f"void:uriSpace {literal(release.uris.space)}",
        f"void:sparqlEndpoint <{base}sparql>",
        f"void:exampleResource <{release.uris.of(manifest['example'])}>",
        f"void:triples {counts['triples']}",
        f"void:entities {counts['headings']}",
        f"void:classPartition <{here}#authorities>",
        f"rdfs:seeAlso <{base}changes>",
        *(f"void:vocabulary <{PREFIXES[name].removesuffix('#')}>" for name in _VOCABULARIES),
    ]
    nodes = {
        "authorities": ["void:class madsrdf:Authority", f"void:entities {counts['headings']}"],
        "sparql": [
            "a dcat:DataService",
            'dct:title "SPARQL endpoint"@en',
            f"dcat:endpointURL <{base}sparql>",
            f"dcat:endpointDescription <{base}sparql>",
            "dct:conformsTo <https://www.w3.org/TR/sparql11-protocol/>",
            f"dcat:servesDataset <{base}{DATASET}>",
        ],
    }
    if publisher := plain(manifest["publisher"]):
        dataset.append(f"dct:publisher <{here}#publisher>")
        nodes["publisher"] = ["a foaf:Organization", f"foaf:name {literal(publisher)}"]
    for scheme in manifest["schemes"]:
        name = scheme["path"].replace("/", "-")
        dataset.append(f"void:subset <{here}#{name}>")
        nodes[name] = [
            "a void:Dataset",
            *(f"dct:title {literal(label, tag)}" for tag, label in scheme["labels"].items()),
            f"void:rootResource <{base}{scheme['path']}>",
            f"void:entities {scheme['headings']}",
        ]
    listed = release.dumps()
    for dump in listed["dumps"]:
        name, address = dump["name"], f"<{base}{DUMPS}/{dump['name']}>"
        dataset.append(f"dcat:distribution <{here}#{name}>")
        if dump["content"] == ALL:
            dataset.append(f"void:dataDump {address}")
        nodes[name] = [
            *_distribution(dump, address),
            *licence,
            f'dct:issued "{listed["created"]}"^^xsd:dateTime',
            f'dcat:version "{listed["release"]}"',
            f"spdx:checksum <{here}#{name}-sum>",
        ]
        nodes[f"{name}-sum"] = [
            "a spdx:Checksum",
            "spdx:algorithm spdx:checksumAlgorithm_sha256",
            f'spdx:checksumValue "{dump["sha256"]}"^^xsd:hexBinary',
        ]
    _add_partitions(release, dataset, nodes)
    _add_linksets(here, listed["linksets"], dataset, nodes)
    about = ["a void:DatasetDescription", f"foaf:primaryTopic <{base}{DATASET}>"]
    return (
        _HEADER
        + block(f"<{base}{DATASET}>", lines(dataset))
        + block(f"<{here}>", lines(about))
        + "".join(block(f"<{here}#{name}>", lines(said)) for name, said in nodes.items())
    )


def title_of(manifest: Manifest) -> str:
    """Gives the title for a protocol that has room for only one."""
    return plain(in_language(manifest["title"])[1]) or _DEFAULT_TITLE


def _add_partitions(release: Release, dataset: list[str], nodes: Nodes) -> None:
    """States how often each class and property is used, so that no client need count."""
    for kind, plural, unit, counts in (
        ("class", "classes", "entities", release.index().counts("type")),
        ("property", "properties", "triples", release.index().counts("property")),
    ):
        if counts:
            dataset.append(f"void:{plural} {len(counts)}")
        for iri, count in counts.items():
            if iri != _AUTHORITY:  # which every release has, under a name of its own
                name = f"{kind}-{_fragment(compact(iri))}"
                dataset.append(f"void:{kind}Partition <{release.base}{PATH}#{name}>")
                nodes[name] = [f"void:{kind} <{iri}>", f"void:{unit} {count}"]


def _add_linksets(here: str, linksets: list[Linkset], dataset: list[str], nodes: Nodes) -> None:
    for linkset in linksets:
        target = f"source-{linkset['source']}"
        name = f"links-{linkset['source']}-{_fragment(linkset['property'])}"
        dataset.append(f"void:subset <{here}#{name}>")
        nodes[name] = [
            "a void:Linkset",
            f"void:subjectsTarget <{here}#dataset>",
            f"void:objectsTarget <{here}#{target}>",
            f"void:linkPredicate {linkset['property']}",
            f"void:triples {linkset['triples']}",
        ]
        nodes[target] = ["a void:Dataset", f"dct:title {literal(linkset['source'])}"]
        if linkset["uri_space"]:
            nodes[target].append(f"void:uriSpace {literal(linkset['uri_space'])}")


def _fragment(name: str) -> str:
    return encode_segment(name.replace(":", "-"))


def _distribution(dump: Dump, address: str) -> list[str]:
    kind = DUMP_KINDS.get(dump["content"])
    content = kind.description.format(dump["scheme"]) if kind else dump["name"]
    title = f"{content}, as {dump['format']}"
    compressed = [f"dcat:compressFormat <{_MEDIA_TYPES}application/gzip>"]
    return [
        "a dcat:Distribution",
        f"dct:title {literal(title, 'en')}",
        f"dcat:accessURL {address}",
        f"dcat:downloadURL {address}",
        f"dcat:mediaType <{_MEDIA_TYPES}{dump['media_type']}>",
        *(compressed if dump["name"].endswith(".gz") else []),
        f'dcat:byteSize "{dump["size"]}"^^xsd:nonNegativeInteger',
    ]
