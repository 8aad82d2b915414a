"""Renders the pages of schemes, classes and codes: as trees, and from A to Z."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from flask import Response, request

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.codes import LABELS
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import CLASS, decode_segment
from belmarc_ld.search.addresses import headings_named
from belmarc_ld.server import context
from belmarc_ld.server.pages import hierarchy, language
from belmarc_ld.server.pages.language import NO_LANGUAGE, TaggedText
from belmarc_ld.server.pages.lists import PAGE_SIZE, Page, page_of, page_of_headings, requested_page
from belmarc_ld.server.pages.rendering import query_string, render
from belmarc_ld.store.browse import ListKind
from belmarc_ld.store.code_resources import GRNTI, parent
from belmarc_ld.store.schema import IndexedHeading

ON_ONE_PAGE = 250  # entries; an alphabet no longer than this is not split by letter
_MOST_CLASSIFICATIONS = 10


class AlphabetEntry(NamedTuple):
    """Holds one line of the alphabet."""

    filed: IndexedHeading  # the heading, under the label and language that are filed here
    see: IndexedHeading | None  # for a variant, the heading itself
    is_sought: bool


class Alphabet(NamedTuple):
    """Holds the letters of a scheme in one language, and the entries that the page shows."""

    letters: list[str]
    first_latin: str  # where Cyrillic letters are followed by Latin ones, which may look the same
    letter: str  # empty when all are shown
    pages: dict[str, Page[AlphabetEntry]]  # by letter


class ClassEntry(NamedTuple):
    """Holds a class or a classification as a list shows it."""

    path: str
    notation: str
    label: TaggedText
    headings: int = 0


def class_with_system(path: str) -> tuple[TaggedText, ClassEntry]:
    """Gives the name of a class's classification, and the class."""
    return _label(path.rpartition("/")[0]), _class(path)


def classifications() -> list[ClassEntry]:
    """Lists the classifications in use that have names, and so are of use to a reader."""
    known = (path for path in LABELS if path.startswith(CLASS) and not parent(path))
    return [_class(path) for path in known if context.release().browse().class_sizes(path)]


def scheme_page(path: str) -> Response:
    """Renders a scheme from A to Z, as a tree, or by class."""
    release = context.release()
    code = _notation(path)
    counts: dict[str, int] = next(
        (one["languages"] for one in release.manifest["schemes"] if one["path"] == path), {}
    )
    kinds = {"": ListKind.LETTER, "tree": ListKind.TOP, "classes": ListKind.CLASS}
    views = {
        view: tags
        for view, kind in kinds.items()
        if (tags := release.browse().languages(kind, code))
    }
    view = request.args.get("view", "")
    view = view if view in (*views, "tree") else ""
    tags = sorted(views.get(view, ()), key=lambda tag: -counts.get(tag, 0))
    tag = _chosen_language(tags, counts)

    shown: dict[str, Any]
    if view == "tree":
        shown = _tree(code, tag)
    elif view == "classes":
        shown = {"classifications": _top_classes(code, tag)}
    else:
        shown = {"alphabet": _alphabet(code, tag)}
    kept = {name: request.args.get(name) for name in ("lang", "letter", "under", "page")}
    return _render(
        "scheme.html",
        path,
        of=query_string(view=view, **kept),
        code=code,
        counts=counts,
        views=views,
        dumps=release.dumps()["dumps"],
        view=view,
        tags=tags,
        tag=tag,
        **shown,
    )


def class_page(path: str) -> Response:
    """Renders a class. It has a list for each scheme and language, and shows one at a time."""
    release = context.release()
    sizes: dict[str, dict[str, int]] = {}
    for code, tag, size in release.browse().class_sizes(path):
        sizes.setdefault(code, {})[tag] = size
    code = request.args.get("scheme", "")
    if code not in sizes:
        code = max(sizes, key=lambda one: sum(sizes[one].values()), default="")
    counts = sizes.get(code, {})
    tags = sorted(counts, key=lambda tag: -counts[tag])
    tag = _chosen_language(tags, counts)

    above, trail = path, list[ClassEntry]()
    while above := parent(above):
        trail.insert(0, _class(above))
    # A classification pages its classes. A class has a hundred at most, and pages its headings.
    number = requested_page()
    members = release.browse().in_class(path, code, tag) if trail else ()
    return _render(
        "class.html",
        path,
        of=query_string(**{name: request.args.get(name) for name in ("scheme", "lang", "page")}),
        trail=trail,
        schemes=[one for one in release.manifest["schemes"] if one["code"] in sizes],
        code=code,
        counts=counts,
        tags=tags,
        tag=tag,
        classes=_subclasses(path, code, tag, 1 if trail else number),
        page=page_of_headings(members, number),
    )


def code_page(path: str) -> Response:
    """Renders a coded value with its labels."""
    return _render("code.html", path, labels=context.release().codes.labels(path))


def _render(template: str, path: str, **values: Any) -> Response:
    name, kind = _label(path), "DefinedTermSet" if path.count("/") == 1 else "DefinedTerm"
    about = {"mainEntity": {"@type": kind, "@id": context.release().base + path, "name": name.text}}
    return render(template, path=path, label=name, notation=_notation(path), about=about, **values)


def _label(path: str) -> TaggedText:
    """Names a scheme, class or code without its document, which may list 100,000 members."""
    return language.best(context.release().codes.labels(path))


def _class(path: str, headings: int = 0) -> ClassEntry:
    return ClassEntry(path, _notation(path), _label(path), headings)


def _notation(path: str) -> str:
    return decode_segment(path.rpartition("/")[2])


def _chosen_language(tags: list[str], counts: Mapping[str, int]) -> str:
    """Chooses the language asked for, or else the reader's own unless it has few headings."""
    asked, own = request.args.get("lang") or None, language.current()
    is_common = 4 * counts.get(own, 0) >= max(counts.values(), default=0)
    wishes = ["" if asked == NO_LANGUAGE else asked, own if is_common else None, *tags]
    return next((wish for wish in wishes if wish is not None and wish in tags), "")


def _alphabet(scheme: str, tag: str) -> Alphabet | None:
    """Opens the alphabet at the request's `letter` and `page`, or where its `from` would file."""
    browse = context.release().browse()
    initials = browse.initials(scheme, tag)
    labels = dict(initials)
    letters = list(labels)
    if not letters:
        return None
    latin = [one for one in letters if _script(one) == "LATIN"]
    first_latin = latin[0] if latin and "CYRILLIC" in map(_script, letters) else ""

    letter, number, found = request.args.get("letter", "").upper(), requested_page(), 0
    if sought := plain(request.args.get("from", "")[:200]):
        (letter, filed), place = browse.locate(sought, tag, initials)
        number, found = place // PAGE_SIZE + 1, filed[place]

    def entries(label_ids: Sequence[int]) -> list[AlphabetEntry]:
        return [
            AlphabetEntry(
                filed=heading._replace(label=label.label, language=label.language),
                see=None if label.role == "pref" else heading,
                is_sought=label_id == found,
            )
            for label_id, label, heading in browse.filed_labels(label_ids)
        ]

    if sum(map(len, labels.values())) <= ON_ONE_PAGE:
        pages = {one: page_of(labels[one], entries, 1, ON_ONE_PAGE) for one in letters}
        return Alphabet(letters, first_latin, "", pages)
    if letter not in labels:
        # The start of the main script: a French list may have a few Cyrillic variants before it.
        fullest = max(letters, key=lambda one: len(labels[one]))
        script = _script(fullest)
        letter = next((one for one in letters if one.isalpha() and _script(one) == script), fullest)
    return Alphabet(
        letters, first_latin, letter, {letter: page_of(labels[letter], entries, number)}
    )


def _script(letter: str) -> str:
    return unicodedata.name(letter[0], "").partition(" ")[0]


def _tree(scheme: str, tag: str) -> dict[str, Any]:
    """Reads one level of a tree: the top, or what is under the heading whose id is in `under`."""
    release, asked = context.release(), request.args.get("under")
    browse = release.browse()
    named = headings_named(release.index(), asked) if asked else []
    under = named[-1] if named else None
    if under:
        members = browse.linked(under.row_id, Relation.NARROWER)
    else:
        members = browse.top_headings(scheme, tag)
    page = page_of_headings(members, requested_page())
    return {
        "under": under,
        "trails": under and hierarchy.trails(under, hierarchy.broader_of(under.row_id)),
        "page": page,
        "narrower": {one.row_id: browse.count_narrower(one.row_id) for one in page.members},
    }


def _top_classes(scheme: str, tag: str) -> list[tuple[ClassEntry, Page[ClassEntry]]]:
    systems = sorted(_subclasses("", scheme, tag).members, key=lambda one: one.path != GRNTI)
    return [(one, _subclasses(one.path, scheme, tag)) for one in systems[:_MOST_CLASSIFICATIONS]]


def _subclasses(path: str, scheme: str, tag: str, number: int = 1) -> Page[ClassEntry]:
    sizes = context.release().browse().subclasses(path, scheme, tag)
    return page_of(list(sizes), lambda paths: [_class(one, sizes[one]) for one in paths], number)
