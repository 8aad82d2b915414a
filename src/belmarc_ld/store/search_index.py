"""Defines and writes search.sqlite, the search index of a release."""

from contextlib import closing
from functools import cache
from pathlib import Path

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text import folding
from belmarc_ld.store import databases
from belmarc_ld.store.schema import attach_index

SEARCH = "search.sqlite"
# What a heading was found by. REPLACED is the label or id of a deleted heading that led to it.
PREFERRED, VARIANT, HIDDEN, REPLACED, BY_ID = "pref", "alt", "hidden", "replaced", "id"
ROLES = (PREFERRED, VARIANT, HIDDEN, REPLACED)  # of labels, best first; entries store the position
FACET_MARK = "§"  # which no folded word has, and which FTS5 takes for a letter
INDEXED_PREFIX = 3  # letters
EDGE = "\x02\x02"  # stands around a label, so that its first and last letters make trigrams too
_FACET_TRIGRAM_MARK, _FIRST_DIGIT = "\x03", 0xE000  # no label has control characters

_SCHEMA = f"""
PRAGMA user_version = {folding.VERSION};
-- Each combination that a filter can select. The languages are primary subtags: that of a heading,
-- and that of the catalogue in which it is filed. Format 1 lacks the second.
CREATE TABLE facet (facet INTEGER PRIMARY KEY, type TEXT, scheme TEXT, language TEXT, filing TEXT,
                    UNIQUE (type, scheme, language, filing));
-- A label of heading `n`. `place` is its rank, so that a search may stop at the first rows.
CREATE TABLE entry (place INTEGER PRIMARY KEY, n INTEGER, role INTEGER, facet INTEGER,
                    folded TEXT);
-- The words and the facet of the entry whose place is the rowid.
CREATE VIRTUAL TABLE posting USING fts5 (words, content = '', columnsize = 0, detail = none,
                                         tokenize = ascii, prefix = '1 2 {INDEXED_PREFIX}');
-- Every word, with the number of entries that have it.
CREATE TABLE word (word TEXT PRIMARY KEY, uses INTEGER) WITHOUT ROWID;
-- Folded ids, and (`whole` = 0) their last parts.
CREATE TABLE identifier (key TEXT, n INTEGER, whole INTEGER, facet INTEGER,
                         PRIMARY KEY (key, n)) WITHOUT ROWID;

-- Format 1 has none of the following.
-- The labels of the deleted headings that heading `n` replaces.
CREATE TABLE replaced (n INTEGER, label TEXT, language TEXT,
                       PRIMARY KEY (n, label, language)) WITHOUT ROWID;
-- For patterns: the runs of three characters in the entries of headings in use, in lower case.
CREATE VIRTUAL TABLE trigram_posting USING fts5 (
    label, content = '', columnsize = 0, detail = none, tokenize = 'trigram case_sensitive 1');
CREATE TABLE trigram (trigram TEXT PRIMARY KEY) WITHOUT ROWID;
-- As `facet`, but with the label's own language. Each is one more trigram of its labels.
CREATE TABLE label_facet (facet INTEGER PRIMARY KEY, type TEXT, scheme TEXT, language TEXT,
                          UNIQUE (type, scheme, language));
"""

_FILL = f"""
CREATE TEMP VIEW findable AS
    SELECT row_id AS n, path, id, mads_class AS type, scheme, record_type = 'authority' AS in_use,
           filing_language,
           substr(language, 1, instr(language || '-', '-') - 1) AS main_language
    FROM index_heading
    WHERE record_type IN ('authority', 'reference', 'explanatory') AND NOT deleted;
BEGIN;
INSERT OR IGNORE INTO replaced
    SELECT target, label, language
    FROM index_heading CROSS JOIN index_link
        ON source = row_id AND relation = {Relation.SUCCESSOR}
    WHERE deleted AND label != '' AND record_type != 'work';
CREATE TEMP VIEW any_label AS
    SELECT row_id AS n, label, substr(language, 1, instr(language || '-', '-') - 1) AS own_language,
           CASE role WHEN '{PREFERRED}' THEN 0 WHEN '{VARIANT}' THEN 1 ELSE 2 END AS role
    FROM index_label
    UNION ALL SELECT n, label, '', {ROLES.index(REPLACED)} FROM replaced;
-- A variant counts as being in its heading's language: "Minsk" finds the Belarusian record.
CREATE TEMP TABLE named AS
    SELECT n, path, label, role, type, scheme, own_language,
           in_use AND role < {ROLES.index(REPLACED)} AS in_use,
           iif(role, main_language, own_language) AS language,
           iif(role OR own_language = main_language, filing_language, own_language) AS filing
    FROM any_label CROSS JOIN findable USING (n);
INSERT INTO facet (type, scheme, language, filing)
    SELECT * FROM (SELECT DISTINCT type, scheme, language, filing FROM named) ORDER BY 1, 2, 3, 4;
INSERT INTO label_facet (type, scheme, language)
    SELECT * FROM (SELECT DISTINCT type, scheme, own_language FROM named) ORDER BY 1, 2, 3;
CREATE TEMP TABLE ranked AS
    SELECT n, role, f.facet, iif(in_use, l.facet, NULL) AS label_facet, label
    FROM named x CROSS JOIN facet f USING (type, scheme, language, filing)
    CROSS JOIN label_facet l ON (l.type, l.scheme, l.language) = (x.type, x.scheme, own_language)
    ORDER BY role, length(label), label, path;
DROP TABLE named;
INSERT INTO entry SELECT rowid, n, role, facet, fold(label) FROM ranked;
CREATE INDEX entry_folded ON entry (folded);

-- With a larger buffer FTS5 writes a few large segments, and has less to merge.
INSERT INTO posting (posting, rank) VALUES ('hashsize', 64 << 20);
INSERT INTO posting (rowid, words)
    SELECT place, folded || ' {FACET_MARK}' || entry.facet || ' '
                  || iif(label GLOB '*[A-Za-z]*', after_elisions(label), '')
    FROM entry CROSS JOIN ranked ON ranked.rowid = place;
INSERT INTO posting (posting) VALUES ('optimize');
INSERT INTO trigram_posting (trigram_posting, rank) VALUES ('hashsize', 64 << 20);
INSERT INTO trigram_posting (rowid, label)
    SELECT rowid, trigram_text(label, label_facet) FROM ranked WHERE label_facet IS NOT NULL;
INSERT INTO trigram_posting (trigram_posting) VALUES ('optimize');
COMMIT;

CREATE VIRTUAL TABLE temp.term USING fts5vocab (main, posting, row);
CREATE VIRTUAL TABLE temp.trigram_term USING fts5vocab (main, trigram_posting, row);
BEGIN;
INSERT INTO trigram SELECT term FROM trigram_term;
INSERT INTO word SELECT term, doc FROM term WHERE term NOT GLOB '{FACET_MARK}*';
CREATE TEMP TABLE folded_id AS
    SELECT fold_id(id) AS key, id_number(id) AS number, n, facet
    FROM findable h CROSS JOIN facet f
    ON (f.type, f.scheme, f.language, filing) = (h.type, h.scheme, main_language, filing_language);
INSERT INTO identifier
    SELECT key, n, 1, facet FROM folded_id
    UNION ALL SELECT number, n, 0, facet FROM folded_id WHERE number != '' ORDER BY 1, 2;
COMMIT;
"""


@cache
def facet_trigram(facet: int) -> str:
    """Writes the number of a label's facet as three characters that no label has."""
    return _FACET_TRIGRAM_MARK + "".join(chr(_FIRST_DIGIT + d) for d in divmod(facet, 4096))


def _trigram_text(label: str, facet: int) -> str:
    return f"{EDGE}{folding.lower_case(label)}{EDGE}{facet_trigram(facet)}"


def write_search_index(folder: Path, index: Path) -> None:
    """Writes the search index into a folder, from an index.sqlite that has all its headings.

    The work is left to SQLite, which sorts on disk what does not fit in memory.
    """
    with closing(databases.create(folder / SEARCH)) as db:
        for function in (folding.fold, folding.after_elisions, folding.fold_id, folding.id_number):
            db.create_function(function.__name__, 1, function, deterministic=True)
        db.create_function("trigram_text", 2, _trigram_text, deterministic=True)
        attach_index(db, index)
        db.executescript(_SCHEMA + _FILL)
