"""Withholds the links to hidden records, and those that tie a living person to a place."""

from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import id_in, names_agency
from belmarc_ld.store.packing import to_json
from belmarc_ld.store.work_database import WorkDatabase


def unlink_hidden(work_db: WorkDatabase, privacy: Privacy) -> None:
    """Withholds each link to a hidden record, since its text is that record's heading.

    A name and title loses only its link: the heading is that record's own, and is not hidden.
    """
    db, hidden = work_db.db, set(map(_without_agency, work_db.hidden))
    db.create_function("is_hidden", 1, lambda path: _without_agency(path) in hidden)
    to_hidden = (
        f"{int(bool(hidden))} AND is_hidden(iif(target_path != '', target_path, local_path))"
    )
    db.execute(
        f"""CREATE TABLE hidden_link AS
            SELECT source AS row_id, tag, field_index, label FROM link WHERE {to_hidden}"""
    )
    db.execute("CREATE INDEX hidden_link_row ON hidden_link (row_id)")
    work_db.report("link-to-hidden", "SELECT * FROM hidden_link")
    db.execute(f"DELETE FROM link WHERE {to_hidden}")
    if not {"515", "551", "5XX"}.intersection(privacy.public_fields):
        _unlink_living(work_db)
    query = "SELECT row_id, group_concat(field_index) FROM hidden_link WHERE tag >= '3' GROUP BY 1"
    for row_id, indexes in db.execute(query).fetchall():
        description, record = work_db.description(row_id), work_db.record(row_id)
        if record and description.marc:
            rest = public_form(record, privacy).without(map(int, indexes.split(",")))
            work_db.set_description(row_id, description._replace(marc=to_json(rest)))


def _unlink_living(work_db: WorkDatabase) -> None:
    """Withholds a place's links to people who may be alive, as their own to a place are."""
    db = work_db.db
    db.create_function("heading_key", 1, heading_key, deterministic=True)
    db.create_function("without_agency", 1, _without_agency, deterministic=True)
    db.execute(
        """CREATE TEMP TABLE to_living AS
           WITH living AS (SELECT path, key FROM heading WHERE may_be_alive)
           SELECT l.rowid AS link, source AS row_id, tag, field_index, l.label
           FROM link l CROSS JOIN heading s ON s.row_id = source
           WHERE l.entity_type = 'person' AND s.entity_type = 'place' AND (
               heading_key(l.label) IN (SELECT key FROM living)
               OR without_agency(iif(target_path != '', target_path, local_path))
                  IN (SELECT without_agency(path) FROM living))"""
    )
    work_db.report("link-to-living", "SELECT row_id, tag, field_index, label FROM to_living")
    db.execute("INSERT INTO hidden_link SELECT row_id, tag, field_index, label FROM to_living")
    db.execute("DELETE FROM link WHERE rowid IN (SELECT link FROM to_living)")


def _without_agency(path: str) -> str:
    """Gives auth/7 for the path of "(XX-1)7". A hidden record has no heading to confirm it by."""
    number = id_in(path).rpartition(")")[2].strip()
    folder = path[:4] if names_agency(number) else path.rpartition("/")[0]  # any source may cite it
    return f"{folder}/{number}"
