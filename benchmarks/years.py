"""Years of nights: ordinary ones, with reused ids, wrong files, erasures, restores and kills."""

import random
import tempfile
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from unittest import mock

import click

import belmarc_ld
from belmarc_ld import ReleaseRefusedError, Settings, SiteError
from belmarc_ld.publish import apply
from belmarc_ld.publish.decisions import holds_of
from belmarc_ld.store.backup import back_up
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.site import Site
from tests.examples import built, record
from tests.privacy.outlets import everything_served
from tests.publish.sites import BARE_DELETION, files_holding

ACCIDENTS = (
    "reuse",
    "approve",
    "old_file",
    "partial_file",
    "erase",
    "roll_back",
    "restore",
    "kill",
    "delete",
    "draft",
)
SETTINGS = Settings(workers=1)
_SIZE = 12


class KilledError(BaseException):
    """Stands for the end of the process. The tests of accidents send real signals."""


class Library:
    """Knows who each id truly is. A person's surname is a word that nothing else has."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.folder, self.site, self.chance = folder, folder / "site", random.Random(seed)
        self.night = 0
        self.people = {str(n): self._surname() for n in range(_SIZE)}
        self.records = {key: self._record(key) for key in self.people}
        self.exports = [dict(self.records)]
        self.erased: set[str] = set()
        self._build(*self.records.values())
        self.meaning = self._named()
        self.backup = folder / "backup-0"
        back_up(Site(self.site), self.backup, public=False)

    def step(self, name: str) -> None:
        """Takes one night, and checks what must hold after each."""
        self.night += 1
        getattr(self, name)()
        named = self._named()
        if name not in ("approve", "roll_back", "restore"):  # which the library asked for
            changed = {
                key
                for key, who in named.items()
                if who and self.meaning.get(key, "") not in ("", who)
            }
            assert not changed, (self.night, name, changed)
        assert self.meaning.keys() <= named.keys(), (self.night, name)
        self.meaning |= {key: who for key, who in named.items() if who or key not in self.meaning}
        assert not files_holding(self.site, *self.erased), (self.night, name)
        assert belmarc_ld.verify(self.site, settings=SETTINGS) == {}, (self.night, name)

    def check_outlets(self) -> None:
        """Looks for the erased words on every route, which takes too long for each night."""
        label = next(Site(self.site).current().index().select("heading h WHERE NOT deleted")).label
        served = "".join(everything_served(self.site, ["Ганна", label]).values())
        assert not [word for word in self.erased if word in served]

    def ordinary(self) -> None:
        key = self._edit()
        if self.chance.random() < 0.5:
            self._build(self.records[key], update=True)
        else:
            self.exports.append(dict(self.records))
            self._build(*self.records.values())

    def reuse(self) -> None:
        key = self.chance.choice(sorted(self.records))
        self.people[key] = self._surname()
        self.records[key] = self._record(key)
        self._build(self.records[key], update=True)

    def approve(self) -> None:
        if held := sorted(holds_of(Site(self.site).current())):
            belmarc_ld.approve(held, site=self.site, settings=SETTINGS)
            if Site(self.site).draft():  # or the approval would take effect on a later night
                belmarc_ld.publish_draft(self.site, settings=SETTINGS)

    def old_file(self) -> None:
        self._build(*self.chance.choice(self.exports).values(), update=self.chance.random() < 0.5)

    def partial_file(self) -> None:
        self._build(*self.chance.sample(sorted(self.records.values()), 3))

    def delete(self) -> None:
        key = self.chance.choice(sorted(self.records))
        del self.records[key]
        self._build(BARE_DELETION.format(key), self._newcomer(), update=True)

    def erase(self) -> None:
        key, who = self.chance.choice([one for one in sorted(self._named().items()) if one[1]])
        belmarc_ld.forget(key, site=self.site, settings=SETTINGS)
        self.erased.add(who)
        self.records.pop(key, None)
        self._build(self._newcomer(), update=True)

    def roll_back(self) -> None:
        with suppress(SiteError):  # there may be none to go back to
            belmarc_ld.rollback(self.site, settings=SETTINGS)

    def restore(self) -> None:
        newer = self.folder / f"backup-{self.night}"
        back_up(Site(self.site), newer, public=False)
        belmarc_ld.restore(self.backup, site=self.site, settings=SETTINGS)
        self.backup = newer

    def kill(self) -> None:
        where = self.chance.choice([(Draft, "save"), (Draft, "publish"), (apply, "finish")])
        with mock.patch.object(*where, side_effect=KilledError), suppress(KilledError):
            self._build(self.records[self._edit()], update=True)

    def draft(self) -> None:
        self._build(self.records[self._edit()], update=True, draft=True)
        if Site(self.site).draft() and self.chance.random() < 0.5:
            belmarc_ld.publish_draft(self.site, settings=SETTINGS)

    def _build(self, *records: str, **options: bool) -> None:
        with suppress(ReleaseRefusedError):
            built(self.site, *records, settings=SETTINGS, **options)

    def _named(self) -> dict[str, str]:
        headings = (
            Site(self.site).current().index().select("heading h WHERE record_type != 'cited'")
        )
        return {one.id: one.label.partition(",")[0] for one in headings}

    def _edit(self) -> str:
        key = self.chance.choice(sorted(self.records))
        self.records[key] = self._record(key)
        return key

    def _newcomer(self) -> str:
        key = str(len(self.people))
        self.people[key] = self._surname()
        self.records[key] = self._record(key)
        return self.records[key]

    def _surname(self) -> str:
        return "".join(self.chance.choices("бвгджзклмнпрстфхцчш", k=9)).title()

    def _record(self, key: str) -> str:
        other = self.chance.choice(sorted(self.people.keys() - {key}))
        return record(
            key,
            f"200 #1$a{self.people[key]}$bГанна$f1850—1920",
            f"300 0#$aЗаўвага {self.night}",
            f"500 #1$3{other}$a{self.people[other]}$bГанна$f1850—1920",
            version=f"{date(2000, 1, 1) + timedelta(weeks=self.night):%Y%m%d}120000.0",
        )


@click.command()
@click.option("--nights", default=520, show_default=True, help="Ten years, at one export a week.")
@click.option("--seed", default=29, show_default=True)
def main(nights: int, seed: int) -> None:
    """Fail at the first night after which a URI, an erasure or `verify` is wrong."""
    with (
        tempfile.TemporaryDirectory() as folder,
        # A mock would keep every run that it was called with, and its open files.
        mock.patch.object(apply, "start_recheck", lambda *_: None),  # noqa: PT008
    ):
        library = Library(Path(folder), seed)
        steps = library.chance.choices(["ordinary"] * 15 + [*ACCIDENTS], k=nights)
        for name in steps:
            library.step(name)
        library.check_outlets()
        click.echo(f"{nights} nights passed: {dict(Counter(steps))}")


if __name__ == "__main__":
    main()
