"""Lists the kinds of download that a release can have, in the order in which they are offered."""

from typing import NamedTuple

from belmarc_ld.mapping.rdf.formats import FORMATS
from belmarc_ld.mapping.rdf.turtle import fingerprint
from belmarc_ld.mapping.uris import encode_segment
from belmarc_ld.store.manifest import ALL, BILINGUAL, SCHEME, SKOS, WORKS

BILINGUAL_SCHEME, BEACON, HEADINGS, RECORDS = "bilingual-scheme", "beacon", "headings", "records"
LINES = "lines"
_LONGEST_NAME = 100


class DumpKind(NamedTuple):
    """Describes one kind of download. `{}` stands for a scheme, or for an outside source."""

    description: str  # in English, for the dataset's description
    stem: str  # of the file's name
    # The rest is for a file that is not RDF.
    extension: str = ""
    format: str = ""
    media_type: str = ""


DUMP_KINDS = {
    ALL: DumpKind("Everything", "all"),
    SKOS: DumpKind("SKOS alone", "skos"),
    BILINGUAL: DumpKind("Bilingual SKOS thesaurus", "bilingual"),
    SCHEME: DumpKind("SKOS of scheme {}", "skos-{}"),
    BILINGUAL_SCHEME: DumpKind("Bilingual SKOS thesaurus of scheme {}", "bilingual-{}"),
    WORKS: DumpKind("Works that cite the headings", "works"),
    HEADINGS: DumpKind("A table of the headings", "headings", "csv.gz", "CSV", "text/csv"),
    LINES: DumpKind(
        "One heading on each line", "headings", "jsonl.gz", "JSON Lines", "application/jsonl"
    ),
    RECORDS: DumpKind("The public records", "records", "mrc.gz", "ISO 2709", "application/marc"),
    BEACON: DumpKind("Links from {} to the headings", "beacon-{}", "txt", "BEACON", "text/plain"),
}


def dump_name(content: str, rdf_format: str, scheme: str = "") -> str:
    """Names the file of a dump. A long scheme code is cut, to fit any file system."""
    kind, segment = DUMP_KINDS[content], encode_segment(scheme)
    if len(segment) > _LONGEST_NAME:
        segment = f"{segment[:_LONGEST_NAME]}-{fingerprint(scheme)}"
    return f"{kind.stem.format(segment)}.{kind.extension or FORMATS[rdf_format].extension + '.gz'}"
