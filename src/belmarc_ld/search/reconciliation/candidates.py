"""Finds and scores the candidates for one query."""

from collections.abc import Iterable
from itertools import islice

from belmarc_ld.mapping import years
from belmarc_ld.search import lookup, near
from belmarc_ld.search.hits import as_hit, load_hit
from belmarc_ld.search.ranking import Finder, Grade, ranked
from belmarc_ld.search.reader import Filters, IndexEntry, SearchIndex
from belmarc_ld.search.reconciliation import matching, names
from belmarc_ld.search.reconciliation.entities import DescribedHeading, Json, as_entity, as_type
from belmarc_ld.search.reconciliation.evidence import IDENTIFYING, SEARCHABLE, Claims
from belmarc_ld.search.reconciliation.matching import Candidate, Crowd, Namesake, NamesakeSearch
from belmarc_ld.search.reconciliation.names import AskedName, Fit
from belmarc_ld.search.reconciliation.queries import BadQueryError, ReconciliationQuery
from belmarc_ld.search.terms import parse_terms
from belmarc_ld.store.release import Release
from belmarc_ld.store.search_index import FORMER

_FIT_SCORES = {Fit.WHOLE: 100, Fit.NAME: 94, Fit.SHORT: 91, Fit.PART: 70}
_INFLECTED_LABEL, _CUSTOMARY, _BY_PROPERTY, _NEAR_MISS = 77, 76, 50, 40
_BY_FIRST_WORDS = (Grade.NAMED, Grade.WHOLE_NAME, Grade.FIRST_WORDS)
# Taken off a score: at most for the part of a label that the query lacks, and for each of the rest.
_UNTYPED, _VARIANT, _RESPELT, _BORROWED, _UNKNOWN, _DISAGREEING = 9, 5, 2, 8, 5, 20
_AGREEING = 5  # added for each date, link or qualifier, and twice for an id
_WEIGHED = 30  # candidates, however few are asked for, so that a limit does not change the first


def reconcile(release: Release, query: ReconciliationQuery, filters: Filters) -> list[Json]:
    """Answers one query with its candidates, the best first."""
    if query.every_type and len(query.types) > 1:
        return []  # a heading has one type
    index = SearchIndex(release, filters._replace(types=query.types or filters.types))
    asked, claims = AskedName(query.text), Claims(release, query.properties)
    if query.text:
        found, crowd = _by_name(index, asked, claims, max(query.limit, _WEIGHED))
    else:
        found, crowd = _by_properties(index, query, claims), Crowd()
    for heading in release.index().headings(claims.identified):
        if heading.row_id not in found and any(index.entries_of(heading)):
            found[heading.row_id] = Candidate(as_hit(heading), 0 if query.text else 100)
    candidates = [_weighed(release, one, asked, claims) for one in found.values()]
    match = matching.choose_match(index, candidates, asked, claims, crowd)
    scored = sorted(_scores(candidates), key=lambda pair: (pair[1] is not match, -pair[0]))
    return [_as_json(release, one, score, one is match) for score, one in scored[: query.limit]]


def _by_name(
    index: SearchIndex, asked: AskedName, claims: Claims, most: int
) -> tuple[dict[int, Candidate], Crowd]:
    """Finds the candidates for a name by their row ids, and counts who else bears it."""
    searched = _searched(index, asked, most)
    search = NamesakeSearch(index, asked)
    namesakes = search.find(entry for _, entry in searched if entry.role != FORMER)
    persons = [one for one in namesakes if one.heading.mads_class == names.PERSON]
    roots = {index.release.index().parallel_root(one.heading.row_id) for one in persons}
    headed = frozenset(
        one.heading.row_id
        for one in persons
        if not one.variant or names.fit_person(asked, one.heading.label)
    )
    if len(namesakes) > lookup.MOST_NAMESAKES:
        namesakes = _likeliest(namesakes, asked, claims)
        search.unfinished.update(o.heading.mads_class for o in namesakes[lookup.MOST_NAMESAKES :])
    found = {one.heading.row_id: _candidate(one) for one in namesakes[: lookup.MOST_NAMESAKES]}
    if not found and not searched:
        close = near.closest(index, parse_terms(asked.undated, index.vocabulary), most)
        searched = [(_NEAR_MISS * closeness, entry) for closeness, entry in close]
    for score, entry in sorted(searched, key=lambda pair: -pair[0]):
        known = found.get(entry.row_id)
        if known is None:
            hit = load_hit(index, entry)
            other_signs = lookup.signs(hit.matched) != lookup.signs(asked.text)  # C is not C#
            found[entry.row_id] = Candidate(hit, score / 2 if other_signs else score)
        elif known.namesake and known.namesake.fit == Fit.PART:
            found[entry.row_id] = known._replace(name_score=max(score, known.name_score))
    return found, Crowd(len(roots), frozenset(search.unfinished), headed)


def _searched(index: SearchIndex, asked: AskedName, most: int) -> list[tuple[float, IndexEntry]]:
    """Searches as a reader would, with and without the dates, and scores what is found."""
    found: list[tuple[float, IndexEntry]] = []
    for text in dict.fromkeys([asked.text, asked.undated]):
        typed = len(" ".join(names.words_of(text)))
        for grade, entry, _ in islice(ranked(index, text), most):
            untyped = max(0, 1 - typed / len(entry.folded)) if entry.folded else 0
            # A whole label that is no namesake is only a part of what was asked.
            score = min(grade.value, Grade.RESPELT_LABEL.value)
            if grade in (Grade.INFLECTED_NAME, Grade.RETYPED):  # which come in their order
                untyped = 0
            found.append((score - _UNTYPED * untyped, entry))
    for place in names.CUSTOMARY.get(asked.folded, ()):
        entries = islice(ranked(index, place), _WEIGHED)
        found += ((_CUSTOMARY, one.entry) for one in entries if one.grade in _BY_FIRST_WORDS)
    # A cell holds a whole name, so its other case is likelier than a longer name that has it.
    whole = islice(Finder(index).inflected_labels(asked.text), most)
    return found + [(_INFLECTED_LABEL, entry) for entry in whole]


def _likeliest(namesakes: list[Namesake], asked: AskedName, claims: Claims) -> list[Namesake]:
    """Drops those whose labels have other dates, and puts those with the same dates first."""
    kept = []
    for one in namesakes:
        held = names.life_in(one.heading.label)
        verdicts = years.compare_lives(asked.life, held) + years.compare_lives(claims.life, held)
        if one.verbatim or False not in verdicts:
            kept.append((not one.verbatim, True not in verdicts, one))
    return [row[2] for row in sorted(kept, key=lambda row: row[:2])]


def _candidate(one: Namesake) -> Candidate:
    doubt = _VARIANT * one.variant + _RESPELT * one.respelt + _BORROWED * one.borrowed
    hit = as_hit(one.heading, None if one.borrowed else one.label)
    return Candidate(hit, _FIT_SCORES[one.fit] - doubt, one)


def _by_properties(
    index: SearchIndex, query: ReconciliationQuery, claims: Claims
) -> dict[int, Candidate]:
    if not query.properties:
        return {}
    key = next((key for key in SEARCHABLE if key in query.properties), None)
    if key is None:
        raise BadQueryError(f"A query without a name needs one of {', '.join(SEARCHABLE)}.")
    score = 100 if key in IDENTIFYING else _BY_PROPERTY
    entries = islice(claims.find(index, key), lookup.MOST_NAMESAKES)
    return {entry.row_id: Candidate(load_hit(index, entry), score) for entry in entries}


def _weighed(release: Release, candidate: Candidate, asked: AskedName, claims: Claims) -> Candidate:
    heading = DescribedHeading(release, release.index().heading(candidate.hit.row_id))
    namesake = candidate.namesake
    # In any other name, and in an id, a number is not a year of birth.
    is_dated = heading.row.mads_class == names.PERSON and not (namesake and namesake.by_id)
    weighed = claims.weigh(heading, asked.life if is_dated else years.LifeYears())
    if namesake and namesake.verbatim:  # a variant's own dates may differ from the heading's
        stated = claims.weigh(heading, years.LifeYears())
        weighed = weighed._replace(disagreeing=stated.disagreeing, unknown=stated.unknown)
    return candidate._replace(evidence=weighed)


def _scores(candidates: list[Candidate]) -> Iterable[tuple[float, Candidate]]:
    """Keeps those that lack the evidence below every namesake that has it."""
    pairs = [(_score(one), one) for one in candidates]
    ceiling = min((score for score, one in pairs if one.is_confirmed), default=101) - 1
    return ((s if one.is_confirmed else max(0, min(s, ceiling)), one) for s, one in pairs)


def _score(candidate: Candidate) -> float:
    weighed = candidate.evidence
    base = max(candidate.name_score, _FIT_SCORES[Fit.PART] if weighed.ids else 0)
    raised = base + _AGREEING * (candidate.confirmations + weighed.ids)
    doubt = _UNKNOWN * weighed.unknown + _DISAGREEING * weighed.disagreeing
    return round(max(0, min(raised, max(base, 99)) - doubt), 1)


def _as_json(release: Release, candidate: Candidate, score: float, match: bool) -> Json:
    features = {
        "name_score": round(candidate.name_score, 1),
        "whole_name": candidate.fit == Fit.WHOLE or candidate.name_score == 100,
        "agreeing_properties": candidate.evidence.agreeing,
        "disagreeing_properties": candidate.evidence.disagreeing,
    }
    return {
        **as_entity(release, candidate.hit),
        "type": [as_type(candidate.hit.type)],
        "score": 100 if match else score,
        "match": match,
        "features": [{"id": key, "value": value} for key, value in features.items()],
    }
