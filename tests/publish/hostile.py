"""Seeded files in which one change has effects far away. All records are synthetic.

Links are short, so that a window is a small part of the file, and texts are few, so that they
clash. Links go stale as their targets change.
"""

import random

from tests.examples import BASE, record

WORDS = ["ЛЕС", "БОР", "ГАЙ", "ЛУГ", "ПОЛЕ", "РАКА", "Minsk"]
_PERSONS, _MARC21, _WORKS = (6, 7), (8, 9), (10,)  # by a number's place among twelve


class HostileFile:
    def __init__(self, seed, size):
        self.chance, self.size = random.Random(seed), size
        self.labels = {number: self._label(number) for number in range(size)}
        self.records = {number: self._record(number) for number in range(size)}

    def change(self, count):
        """Rewrites, renames or adds some records that lie close together, and returns them."""
        chance, changed = self.chance, {}
        middle = chance.randrange(self.size)
        for _ in range(count):
            number = (
                self._near(middle) if chance.random() < 0.5 else chance.randrange(self.size + 4)
            )
            old = self.labels.get(number)
            if not old or chance.random() < 0.4:
                self.labels[number] = self._label(number)
            if number in self.records and chance.random() < 0.3:
                head, _, rest = self.records[number].rpartition("\n2")
                changed[number] = f"{head}\n2{rest.replace(old, self.labels[number], 1)}"
            if not changed.get(number, "").startswith("LDR"):
                changed[number] = self._record(number)
        self.records.update(changed)
        return changed

    def drop(self):
        """Takes a record out of the file, and returns its number."""
        number = self.chance.choice([one for one in self.records if one % 12 not in _WORKS])
        del self.records[number]
        return number

    def export(self):
        return self.chance.sample([*self.records.values()], len(self.records))

    def mappings(self):
        chance = self.chance
        lines = [
            f"# curie_map:\n#   our: {BASE}auth/\n#   wd: http://www.wikidata.org/entity/",
            "subject_id\tpredicate_id\tpredicate_modifier\tobject_id\tmapping_justification",
        ]
        for number in chance.choices(range(self.size + 4), k=self.size // 4):
            match = chance.choice(["exact", "exact", "close", "broad", "related"])
            denied = "Not" if chance.random() < 0.1 else ""
            cells = f"our:{number}", f"skos:{match}Match", denied, f"wd:Q{self._item(number)}"
            lines.append("\t".join((*cells, "semapv:ManualMappingCuration")))
        return "\n".join(lines) + "\n"

    def _near(self, number):
        return max(0, number + self.chance.choice([-12, -5, -3, -2, -1, 1, 2, 3, 5, 12]))

    def _item(self, number):
        return self._near(number) // 3 + 1

    def _label(self, number):
        ending = self.chance.choice(["", "", "", "", " (горад)"])
        name = f"{self.chance.choice(WORDS[:4])} {self._near(number) // 4}"
        return f"{name}{ending}"

    def _link(self, number, mark="$3"):
        """The id and the text of a link. Either may be absent, or name another record."""
        chance, target = self.chance, self._near(number)
        named = target if chance.random() < 0.85 else self._near(number)
        text = self.labels.get(named, f"АДСУТНЫ {chance.choice(WORDS)}")
        identifier = chance.choice([f"{target}"] * 12 + ["", "", f"0{target}", f"old{target}"])
        return f"{mark}{identifier}" * bool(identifier), text

    def _record(self, number):
        chance, label, place = self.chance, self.labels[number], number % 12
        if place in _WORKS:
            return self._work(number)
        if place in _MARC21:
            return self._marc21(number)
        tag = "00" if place in _PERSONS else "15" if chance.random() < 0.1 else "50"
        codes = ["e", "f", "w", "z"] if place in _PERSONS else [*"gggghhaczw", "w"]
        fields = [f"2{tag} #{'1' if tag == '00' else '#'}$a{label}" + "$bЯнка" * (tag == "00")]
        for code in chance.choices(codes, k=chance.choice([0, 1, 1, 2, 2, 3])):
            identifier, text = self._link(number)
            fields.append(f"5{tag} ##{identifier}$5{code}$a{text}" + "$bЯнка" * (tag == "00"))
        identifier, text = self._link(number)
        extras = [
            f"033 ##$ahttp://www.wikidata.org/entity/Q{self._item(number)}",
            f"035 ##$a{chance.choice(['', 'old'])}{self._near(number)}",
            f"152 ##$b{chance.choice(['ONE', 'ONE', 'ONE', 'one', 'TWO'])}",
            f"305 0#$aГл. таксама:$b{text}",
            f"4{tag} ##$a{self._label(number)}",
            f"4{tag} ##{identifier}$a{text}",
            f"686 ##$a0{number % 3}.{chance.randrange(10, 14)}$2rugasnti",
            f"777 ##$a{text}",
            f"830 ##$a{text}",
        ]
        fields += chance.sample(extras, chance.randrange(3))
        kind = chance.choice(["nx"] * 16 + ["dx", "dx", "ny"])
        if kind == "dx":
            fields.append(chance.choice([f"835 ##$9{self._near(number)}", f"835 ##$b{text}"]))
        elif kind == "ny":
            fields.append(f"310 0#$aГл.:$b{text}")
        if chance.random() < 0.02:
            fields.append("995 ##$x1")
        return record(number, *sorted(fields), kind=kind, language="rus" if number & 2 else "bel")

    def _marc21(self, number):
        lines = ["LDR 00000nz##a2200000n##4500", f"001 {number}", "040 ##$aXX$bbel$flocal"]
        lines.append(f"150 ##$a{self.labels[number]}")
        for code in self.chance.choices(["$wg", "$wg", "$wh", ""], k=self.chance.randrange(3)):
            identifier, text = self._link(number, "$0")
            lines.append(f"550 ##{code}$a{text}{identifier * self.chance.randrange(2)}")
        return "\n".join(lines) + "\n\n"

    def _work(self, number):
        lines = ["LDR 00000nam0#2200000###450#", f"001 {number}", f"200 1#$a{self.labels[number]}"]
        if self.chance.random() < 0.4:
            lines.append(f"461 #0$1001{number + self.chance.choice([-12, 12])}")
        lines += ["606 ##{}$a{}".format(*self._link(number)) for _ in range(2)]
        lines.append("700 #1{}$a{}$bЯ.".format(*self._link(number - 3)))
        return "\n".join(lines) + "\n\n"
