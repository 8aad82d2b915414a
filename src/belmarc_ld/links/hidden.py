"""Withholds the links to hidden records, and those that tie a living person to a place."""

from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import id_in, names_agency
from belmarc_ld.store.packing import to_json
from belmarc_ld.store.work_database import WorkDatabase

_TARGET = "iif(target_path != '', target_path, local_path)"
# A place's links to people who may be alive are withheld, as their own to a place are.
_TO_LIVING = f"""
    entity_type = 'person' AND (SELECT entity_type FROM heading WHERE row_id = source) = 'place'
    AND (heading_key(label) IN (SELECT key FROM heading WHERE may_be_alive)
         OR without_agency({_TARGET})
            IN (SELECT without_agency(path) FROM heading WHERE may_be_alive))"""


def unlink_hidden(work_db: WorkDatabase, privacy: Privacy) -> None:
    """Withholds each link to a hidden record, since its text is that record's heading.

    A name and title loses only its link: the heading is that record's own, and is not hidden.
    """
    db = work_db.db
    db.create_function("heading_key", 1, heading_key, deterministic=True)
    db.create_function("without_agency", 1, _without_agency, deterministic=True)
    db.execute("CREATE TABLE hidden_link (link, code, row_id INTEGER, tag, field_index, label)")
    db.execute("CREATE INDEX hidden_link_row ON hidden_link (row_id)")
    if work_db.hidden:
        hidden = set(map(_without_agency, work_db.hidden))
        db.create_function("is_hidden", 1, lambda path: _without_agency(path) in hidden)
        _withhold(work_db, "link-to-hidden", f"is_hidden({_TARGET})")
    if not {"515", "551", "5XX"}.intersection(privacy.public_fields):
        _withhold(work_db, "link-to-living", _TO_LIVING)
    query = "SELECT row_id, group_concat(field_index) FROM hidden_link WHERE tag >= '3' GROUP BY 1"
    for row_id, indexes in db.execute(query).fetchall():
        description, record = work_db.description(row_id), work_db.record(row_id)
        if record and description.marc:
            rest = public_form(record, privacy).without(map(int, indexes.split(",")))
            work_db.set_description(row_id, description._replace(marc=to_json(rest)))


def _withhold(work_db: WorkDatabase, code: str, condition: str) -> None:
    """Moves the links that meet an SQL condition to `hidden_link`, and reports them."""
    work_db.db.execute(
        f"""INSERT INTO hidden_link
            SELECT rowid, '{code}', source, tag, field_index, label FROM link WHERE {condition}"""
    )
    moved = f"FROM hidden_link WHERE code = '{code}'"
    work_db.report(code, f"SELECT row_id, tag, field_index, label {moved}")
    work_db.db.execute(f"DELETE FROM link WHERE rowid IN (SELECT link {moved})")


def _without_agency(path: str) -> str:
    """Gives auth/7 for the path of "(XX-1)7". A hidden record has no heading to confirm it by."""
    number = id_in(path).rpartition(")")[2].strip()
    folder = path[:4] if names_agency(number) else path.rpartition("/")[0]  # any source may cite it
    return f"{folder}/{number}"
