"""Synthetic records, and writers for each container that share no code with the readers."""

import json
from xml.sax.saxutils import escape

from belmarc_ld.records.model import Field, Record

LEADER = "00000nx  j2200000   450 "
GENERAL = "20240115arusy50      ca0"


def field(tag, indicators, *subfields):
    return Field(tag, indicators, tuple((text[0], text[1:]) for text in subfields))


def record(identifier, *fields, leader=LEADER, general=GENERAL):
    return Record(
        leader, (Field("001", data=identifier), field("100", "  ", "a" + general), *fields)
    )


# Only letters that every Cyrillic code page has.
RUSSIAN = [
    record(
        "BY-TEST-ar1",
        field("152", "  ", "bDVNLB"),
        field("250", "  ", "aВОДЯНЫЕ МЕЛЬНИЦЫ"),
        field(
            "300",
            "1 ",
            'aСооружения, которые мелют зерно силой падающей воды: "мельницы" & <плотины>',
        ),
        field("450", "  ", "aречные мельницы"),
        field("550", "  ", "3BY-TEST-ar2", "5g", "aМЕЛЬНИЦЫ"),
        field("801", " 0", "aBY", "bNLB", "c20240115"),
    ),
    record(
        "RU\\TEST\\auth\\2",
        field("250", "  ", "aЯзык программирования C#"),
        field("450", "  ", "5 0", "aСи шарп"),
        field("810", "  ", "aСловарь ценой в 5 $ {первое издание}", "bтолкование"),
        field("856", "4 ", "uhttps://example.org/terms#sharp"),
    ),
    record(
        "BY-TEST-ar3",
        field("240", "  ", "1200 1", "aЕршов", "bП. П.", "1230  ", "aКонёк-горбунок"),
        field("440", "  ", "7ca0yba0y", "8ruseng", "aYershov", "t<<The>> little @horse"),
        leader="00000cx  h22000003  450 ",
    ),
    record(
        "BY-TEST-ar4",
        field("215", "  ", "aЩучинщина"),
        field("310", "1 ", "aСмотри под названием района:", "bЩучинский район"),
        leader="00000ny  c2200000   450 ",
    ),
]
BELARUSIAN = [
    record(
        "BY-TEST-ar5",
        field("215", "  ", "aМагілёў, горад"),
        field(
            "356", "  ", "aЛяжыць на ўсходзе краіны, на абодвух берагах ракі. Ўздоўж яе ідзе парк"
        ),
    )
]
LATIN = [
    record(
        "000000019",
        field("200", " 1", "aLefèvre", "bHélène", "cécrivaine française"),
        field("400", " 1", "aŁęcka", "bZofia Małgorzata"),
        field("430", "  ", "a\x98Les \x9cœuvres complètes de Dvořák à Besançon"),
        general="20240115afrey0103    ba0",
    )
]


def iso2709(one, encoding="utf-8", measure=None):
    """`measure` is the encoding in which lengths are counted, if it is another."""
    bodies = [
        (each.indicators + "".join(f"\x1f{code}{text}" for code, text in each.subfields))
        if each.subfields
        else each.data
        for each in one.fields
    ]
    directory, start = "", 0
    for each, body in zip(one.fields, bodies, strict=True):
        length = len(body.encode(measure or encoding)) + 1
        directory += f"{each.tag}{length:04}{start:05}"
        start += length
    base = 25 + len(directory)
    leader = f"{base + start + 1:05}{one.leader[5:12]}{base:05}{one.leader[17:]}"
    return ("\x1e".join([leader + directory, *bodies]) + "\x1e\x1d").encode(encoding)


def marcxml(one, prefix="", attributes=""):
    lines = [f"<{prefix}record{attributes}>", f"<{prefix}leader>{one.leader}</{prefix}leader>"]
    for tag, indicators, subfields, data in one.fields:
        if not subfields:
            lines.append(f'<{prefix}controlfield tag="{tag}">{escape(data)}</{prefix}controlfield>')
            continue
        lines.append(
            f'<{prefix}datafield tag="{tag}" ind1="{indicators[0]}" ind2="{indicators[1]}">'
        )
        lines += [
            f'  <{prefix}subfield code="{code}">{escape(text)}</{prefix}subfield>'
            for code, text in subfields
        ]
        lines.append(f"</{prefix}datafield>")
    return "\n".join([*lines, f"</{prefix}record>\n"])


def marcjson(one, **options):
    fields = [
        {tag: {"ind1": marks[0], "ind2": marks[1], "subfields": [{c: v} for c, v in subfields]}}
        if subfields
        else {tag: data}
        for tag, marks, subfields, data in one.fields
    ]
    return json.dumps(
        {"leader": one.leader, "fields": fields}, **{"ensure_ascii": False, **options}
    )


def _lines(one, blank, opening, encode_segment):
    lines = [opening.format("LDR") + one.leader.replace(" ", blank)]
    for tag, indicators, subfields, data in one.fields:
        line = opening.format(tag) + (indicators.replace(" ", blank) if subfields else data)
        for code, text in subfields:
            coded = tag[0] == "1" or code == "1" or (code == "5" and blank == "#")
            line += f"${code}{text.replace(' ', blank) if coded else encode_segment(text)}"
        lines.append(line)
    return "\n".join(lines) + "\n\n"


def notation(one):
    return _lines(one, "#", "{} ", str)


def mrk(one):
    names = str.maketrans({"$": "{dollar}", "{": "{lcub}", "}": "{rcub}"})
    return _lines(one, "\\", "={}  ", lambda text: text.translate(names))


def aleph(one, number):
    lines = ["FMT   L AU", "LDR   L " + one.leader.replace(" ", "^")]
    for tag, indicators, subfields, data in one.fields:
        content = "".join(f"$${code}{text}" for code, text in subfields) or data
        lines.append(
            f"{tag}{indicators} L {content.replace(' ', '^') if tag == '100' else content}"
        )
    return "".join(f"{number:09} {line}\n" for line in lines)


def collection(records, prefix="", namespace="http://www.loc.gov/MARC21/slim"):
    name, declared = f"{prefix}collection", f"xmlns:{prefix[:-1]}" if prefix else "xmlns"
    content = "".join(marcxml(one, prefix) for one in records)
    return f'<{name} {declared}="{namespace}">\n{content}</{name}>\n'


def oai(*entries):
    return (
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>\n'
        + "".join(f"<record>{entry}</record>\n" for entry in entries)
        + "<resumptionToken/></ListRecords></OAI-PMH>"
    )


def oai_entry(one):
    header = "<header><identifier>oai:example.org:1</identifier></header>"
    content = marcxml(one, attributes=' xmlns="http://www.loc.gov/MARC21/slim"')
    return f"{header}<metadata>{content}</metadata>"


def sru(records, pack=str):
    entries = "".join(
        f"<zs:record><zs:recordSchema>unimarc</zs:recordSchema><zs:recordData>{pack(marcxml(one))}"
        "</zs:recordData><zs:recordPosition>1</zs:recordPosition></zs:record>"
        for one in records
    )
    return (
        '<zs:searchRetrieveResponse xmlns:zs="http://www.loc.gov/zing/srw/">'
        f"<zs:records>{entries}</zs:records></zs:searchRetrieveResponse>"
    )


TEXT_FORMS = {
    "marcxml": collection,
    "marcxml-prefixed": lambda records: collection(records, "marc:"),
    "marcxchange": lambda records: collection(records, "mx:", "info:lc/xmlns/marcxchange-v2"),
    "bare-records": lambda records: "".join(map(marcxml, records)),
    "oai": lambda records: oai(*map(oai_entry, records)),
    "sru": sru,
    "sru-string": lambda records: sru(records, escape),
    "sru-cdata": lambda records: sru(records, "<![CDATA[{}]]>".format),
    "json-array": lambda records: "[" + ",".join(map(marcjson, records)) + "]",
    "json-lines": lambda records: "".join(marcjson(one) + "\n" for one in records),
    "json-sorted": lambda records: "".join(
        marcjson(one, indent=2, sort_keys=True, ensure_ascii=True) for one in records
    ),
    "json-wrapped": lambda records: '{"records": [' + ",".join(map(marcjson, records)) + "]}",
    "mrk": lambda records: "".join(map(mrk, records)),
    "notation": lambda records: "".join(map(notation, records)),
}
