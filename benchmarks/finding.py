"""Measures how often search and reconciliation give the right heading, on real records.

Run it as `python -m benchmarks.finding DATA`, where DATA has `belmarc/`, `belmarc-more/` and
`idref/`. The queries are made from the source files, never from what a site publishes.
"""

import csv
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree import ElementTree

import click
from flask.testing import FlaskClient

import belmarc_ld

ROUNDS = 5  # each leaves another fifth of the persons out of the site
_QUERIES = Path(__file__).with_name("word-forms.tsv")
# IdRef has two records for each of these persons, with one name and one day of birth.
_DUPLICATES = ({"158431332", "08300565X"}, {"110513819", "07853190X"})
_YEAR = re.compile(r"([0-9]{4})(?![0-9?])")


class Person(NamedTuple):
    """Holds a person's record, and the parts of the name in its field 200."""

    id: str
    same: frozenset[str]  # the ids of this record and of its parallels
    surname: str
    forenames: str
    dates: str
    record: str

    @property
    def born(self) -> str:
        """Gives the year of birth if it is certain, and not BC."""
        found = _YEAR.match(self.dates)
        return found[1] if found and "J.-C" not in self.dates else ""

    @property
    def initials(self) -> str:
        """Cuts the forenames to their first letters, without particles."""
        names = re.findall(r"\w+", self.forenames)
        return " ".join(name[0] + "." for name in names if name[0].isupper())


def _joined(separator: str, *parts: str) -> str:
    return separator.join(filter(None, parts))


FORMS: dict[str, Callable[[Person], str]] = {
    "Surname, Forenames": lambda p: _joined(", ", p.surname, p.forenames),
    "Forenames Surname": lambda p: _joined(" ", p.forenames, p.surname),
    "Surname F.": lambda p: _joined(" ", p.surname, p.initials),
    "F. Surname": lambda p: _joined(" ", p.initials, p.surname),
}
DATED = "Forenames Surname (dates)"


def open_site(source: Path, folder: Path) -> FlaskClient:
    """Builds a site of one file, and gives a client of it."""
    belmarc_ld.build(source, site=folder, base="https://example.org/")
    return belmarc_ld.create_app(folder).test_client()


def word_form_queries() -> list[dict[str, str]]:
    """Reads the labelled queries."""
    lines = [line for line in _QUERIES.read_text("utf-8").splitlines() if line[0] != "#"]
    return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def word_form_ranks(data: Path, scratch: Path, part: str = "") -> Iterator[tuple[dict, int]]:
    """Yields each labelled query with the place of its wanted heading, or 0 if it is not found."""
    clients: dict[str, FlaskClient] = {}
    for row in word_form_queries():
        if part not in ("", row["part"]):
            continue
        if (name := row["file"]) not in clients:
            clients[name] = open_site(data / "belmarc" / f"{name}.txt", scratch / name)
        hits = clients[name].get("/search", query_string={"q": row["query"]}).json["results"]
        ids = [hit["id"] for hit in hits]
        yield row, ids.index(row["wanted"]) + 1 if row["wanted"] in ids else 0


def idref_persons(data: Path) -> list[Person]:
    """Reads the persons of the IdRef sample."""
    persons = []
    for record in ElementTree.parse(data / "idref/sample-859.xml").getroot():
        if (field := record.find("*[@tag='200']")) is not None:
            identifier = record.findtext("*[@tag='001']", "")
            parts = (field.findtext(f"*[@code='{code}']", "").strip() for code in "abf")
            text = ElementTree.tostring(record, "unicode")
            persons.append(Person(identifier, frozenset({identifier}), *parts, text))
    return persons


def belmarc_persons(data: Path) -> list[Person]:
    """Reads the persons of the BELMARC examples."""
    persons = []
    for file in sorted((data / "belmarc-more").glob("*.txt")):
        for text in re.split(r"\n\s*\n", file.read_text("utf-8")):
            if field := re.search(r"^200 .*", text, re.MULTILINE):
                identifier = re.search(r"^001 (\S+)", text, re.MULTILINE)[1]
                parts = dict(re.findall(r"\$(.)([^$]*)", field[0]))
                same = frozenset({identifier, *re.findall(r"\$3([^$]+)\$5w", text)})
                name = parts["a"], parts.get("g", ""), parts.get("f", "")
                persons.append(Person(identifier, same, *name, text.strip() + "\n\n"))
    return persons


def reconcile_round(
    persons: list[Person], number: int, scratch: Path, *, without_year: bool = True
) -> Iterator[tuple[str, str, Person]]:
    """Leaves a fifth out, asks for everybody, and yields each form of query with its outcome."""
    groups = sorted({min(person.same) for person in persons})
    absent = set(groups[number::ROUNDS])
    text = "".join(person.record for person in persons if min(person.same) not in absent)
    (source := scratch / "records").write_text(
        f"<records>{text}</records>" if text.startswith("<") else text, "utf-8"
    )
    client = open_site(source, scratch / "site")
    for person in persons:
        bare = FORMS if without_year else {}
        queries = {f"{form}, no year": {"query": write(person)} for form, write in bare.items()}
        if person.born:
            born = [{"pid": "birthDate", "v": int(person.born)}]
            queries |= {f: {"query": w(person), "properties": born} for f, w in FORMS.items()}
            queries[DATED] = {"query": f"{FORMS['Forenames Surname'](person)} ({person.dates})"}
        answers = client.post("/reconcile", data={"queries": json.dumps(queries)}).json
        for form, answer in answers.items():
            match = next((one["id"] for one in answer["result"] if one["match"]), None)
            if {match, person.id} in _DUPLICATES:
                yield form, "duplicate", person
            elif match:
                yield form, "right" if match in person.same else "wrong", person
            else:
                yield form, "absent" if min(person.same) in absent else "unmatched", person


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    """Prints the figures of docs/finding.md, and each query that went wrong."""
    with TemporaryDirectory() as scratch:
        counts: Counter[tuple[str, ...]] = Counter()
        for row, place in word_form_ranks(data, Path(scratch)):
            outcome = "first" if place == 1 else "second or third" if 0 < place <= 3 else "missed"
            counts["search", row["part"], outcome] += 1
            if outcome == "missed":
                click.echo(f"missed: {row['query']} ({row['part']})")
    for name, persons in (("IdRef", idref_persons(data)), ("BELMARC", belmarc_persons(data))):
        for number in range(ROUNDS):
            with TemporaryDirectory() as scratch:
                for form, outcome, person in reconcile_round(persons, number, Path(scratch)):
                    counts[name, form, outcome] += 1
                    if outcome == "wrong":
                        click.echo(f"wrong in round {number}: {form}: {person[2:5]}")
    for key, count in sorted(counts.items()):
        click.echo(f"{count:6}  {' | '.join(key)}")


if __name__ == "__main__":
    main()
