"""Makes one scheme of vocabulary codes that differ only in case."""

from collections import defaultdict

from belmarc_ld.mapping.unimarc.tables import NATIONAL_VOCABULARIES
from belmarc_ld.mapping.uris import SCHEME, path_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.tables import Origin
from belmarc_ld.store.work_database import WorkDatabase

_NATIONAL = {name.lower(): name for name in NATIONAL_VOCABULARIES}


def unify_schemes(work_db: WorkDatabase) -> set[str]:
    """Gives each scheme its official or commonest spelling, and returns them in lower case."""
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    counts = work_db.schemes_with("spelling", "1")
    for scheme in sorted(counts, key=lambda scheme: (-counts[scheme], scheme)):
        spellings[scheme.lower()].append(scheme)
    for folded, names in spellings.items():
        right = _NATIONAL.get(folded, names[0])
        for name in names:
            if name != right:
                _rename(work_db, name, right)
    return set(spellings)


def _rename(work_db: WorkDatabase, old: str, new: str) -> None:
    paths = path_of(SCHEME, old), path_of(SCHEME, new)
    row_ids = work_db.db.execute("SELECT row_id FROM heading WHERE scheme = ?", (old,)).fetchall()
    for (row_id,) in row_ids:
        work_db.set_description(row_id, work_db.description(row_id).with_term_renamed(*paths))
        work_db.update_heading(row_id, scheme=new)
        if (heading := work_db.heading(row_id)).origin == Origin.RECORD:
            details = {"value": old, "expected": new}
            tag = "152" if heading.dialect == "unimarc" else "040"
            work_db.add_finding(heading, RawFinding("scheme-spelling", details, tag))
