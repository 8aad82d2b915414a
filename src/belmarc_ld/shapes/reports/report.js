// Record text reaches the page only as text nodes.

const PAGE = 25; // records
const MOST_FINDINGS = 200; // drawn for one record; the filters reach the rest
const byId = (id) => document.getElementById(id);
const words = JSON.parse(document.body.dataset.words);
const number = new Intl.NumberFormat(document.documentElement.lang).format;
const form = byId("filters");
const filters = form.elements;
const bars = [...document.querySelectorAll("#chart button")];
const rules = new Map(bars.map((bar) => [bar.value, { ...bar.dataset, source: bar.title }]));
const recordBlocks = document.querySelectorAll("script.records");
const entries = []; // one for each record that has findings
let matches = [];
let page = 1;
let drawings = 0;
let lastBlock = {};

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

async function unpack(block) {
  if (block.type === "application/json") return JSON.parse(block.textContent);
  const binary = atob(block.textContent);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function recordOf({ block, place }) {
  if (lastBlock.number !== block) lastBlock = { number: block, records: unpack(recordBlocks[block]) };
  return (await lastBlock.records)[place];
}

async function load() {
  const fields = new Set();
  const files = new Set();
  const blocks = await Promise.all([...document.querySelectorAll("script.findings")].map(unpack));
  blocks.forEach((rows, block) => rows.forEach(([[file, position, id, heading], found], place) => {
    const findings = found.map(([code, field, index, message, key, status, reason, typed, published]) =>
      ({ code, field, index, message, key, status, reason, typed, published }));
    entries.push({ file, position, id, heading, findings, block, place });
    files.add(file);
    for (const { field } of findings) fields.add(field);
  }));
  for (const [select, values] of [[filters.field, fields], [filters.file, files]]) {
    values.delete("");
    for (const value of [...values].sort()) select.append(new Option(value, value));
    select.parentElement.hidden = values.size < 2;
  }
}

// Case, punctuation and the order of words do not matter, as they do not in a heading.
const folded = (text) => text.normalize("NFC").toLowerCase().replaceAll("ё", "е");

function filter(wanted) {
  const { severity, status, code, field, file, text } = Object.fromEntries(new FormData(form));
  const sought = folded(text).split(/[\s,.;:()«»“”"]+/).filter(Boolean);
  const has = (...texts) => sought.every((word) => texts.some((one) => one.includes(word)));
  let count = 0;
  matches = [];
  for (const entry of entries) {
    if (file && entry.file !== file) continue;
    const findings = entry.findings.filter((one) =>
      (!code || one.code === code) && (!field || one.field === field) &&
      (status === "open" ? one.status !== "accepted" : one.status === status) &&
      (!severity || rules.get(one.code).severity === severity) &&
      (!sought.length || has(entry.folded ??= folded(`${entry.id} ${entry.heading}`), one.key,
        one.folded ??= folded(one.message), rules.get(one.code).folded ??= folded(`${one.code} ${rules.get(one.code).name}`))));
    if (findings.length) matches.push({ entry, findings });
    count += findings.length;
  }
  for (const bar of bars) bar.setAttribute("aria-pressed", bar.value === code);
  byId("status").textContent = words.shown
    .replace("{findings}", number(count)).replace("{records}", number(matches.length));
  return draw(wanted);
}

// The address holds the filters and the page, so that it reopens the same list.
function remember() {
  const state = new URLSearchParams([...new FormData(form), ["page", page]].filter(([, value]) => value));
  history.replaceState(null, "", `#${state}`);
}

function recall() {
  const state = new URLSearchParams(location.hash.slice(1));
  if (!state.has("status") && matches.length) return undefined; // a link within the page
  for (const one of filters) if (one.name && state.has("status")) one.value = state.get(one.name) ?? "";
  return filter(Number(state.get("page")));
}

const listed = () => matches.flatMap(({ entry, findings }) => findings.map((one) => ({ ...entry, ...one })));

function download() {
  const { header, separator } = JSON.parse(document.body.dataset.table);
  // An apostrophe keeps a spreadsheet from taking text for a formula, wherever it splits a cell.
  const cell = (value) => `"${String(value).replace(/(^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'").replaceAll('"', '""')}"`;
  const rows = listed().map((one) => [one.code, rules.get(one.code).severity, one.file, one.position, one.id,
    one.field, one.message, one.heading, one.key, one.status, one.reason]);
  const text = [header, ...rows].map((row) => `${row.map(cell).join(separator)}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${filters.code.value || "findings"}.csv` }).click();
}

// On paper the list is whole, and has no records, which would take seconds to unpack.
function print() {
  const table = element("table", "", element("thead", "", element("tr", "",
    ...["record", "heading", "field", "message"].map((name) => element("th", "", words[name])))));
  for (const { id, heading, field, message } of listed()) {
    table.append(element("tr", "", ...[id, heading, field, message].map((text) => element("td", "", text))));
  }
  byId("printed").replaceChildren(table);
}

async function draw(wanted) {
  const drawing = ++drawings;
  const pages = Math.max(1, Math.ceil(matches.length / PAGE));
  page = Math.min(Math.max(1, Math.trunc(wanted) || 1), pages);
  const cards = await Promise.all(matches.slice((page - 1) * PAGE, page * PAGE).map(card));
  if (drawing !== drawings) return;
  byId("list").replaceChildren(...cards);
  Object.assign(byId("page"), { value: page, max: pages });
  byId("pages").textContent = `/ ${number(pages)}`;
  byId("previous").disabled = page === 1;
  byId("next").disabled = page === pages;
  byId("pager").hidden = pages === 1;
  remember();
}

async function card({ entry, findings }) {
  const record = await recordOf(entry);
  const name = entry.heading;
  const place = [name && entry.id, entry.file, entry.position && `№ ${number(entry.position)}`];
  const title = name || entry.id || (entry.position ? words.record : words.file);
  const shown = findings.slice(0, MOST_FINDINGS);
  const published = findings.find((one) => one.published)?.published;
  const more = findings.length - shown.length;
  return element("article", "",
    element("h3", "", title, element("small", "", place.filter(Boolean).join(" · "))),
    items(shown.filter(({ field }) => !record || !field)),
    record ? beside(published, marc(record, shown.filter(({ field }) => field))) : "",
    more ? element("p", "more", `… +${number(more)}`) : "");
}

// A held record stands beside the version that the site has.
const beside = (published, drawn) => (!published ? drawn : element("div", "sides",
  element("div", "", element("h4", "", words.was), marc(published, [])),
  element("div", "", element("h4", "", words.now), drawn)));

const items = (findings) => (findings.length ? element("ul", "", ...findings.map(item)) : "");

function item({ code, message, status, reason }) {
  const { severity, source, name } = rules.get(code);
  const where = element("span", "name", name, element("span", "code", code));
  const basis = element("span", "source", source);
  const standing = filters.status.parentElement.hidden ? "" : element("span", "name", words[status], reason && `: ${reason}`);
  return element("li", severity, element("p", "", message),
    element("span", "level", words[severity]), " ", standing, " ", where, " ", basis);
}

// The record in the manuals' notation, with each finding under its field. A field that the record
// lacks gets a line where it would stand, and one that was repaired has a line as it was typed.
function marc([leader, fields, block], findings) {
  const blanks = (text) => text.replaceAll(" ", "#");
  const lines = [{ tag: "LDR", parts: [blanks(leader)] }, ...fields.map(([tag, indicators, content]) => ({
    tag,
    parts: !Array.isArray(content) ? [content] : [blanks(indicators), ...content.flatMap(
      ([code, value]) => [element("b", "", `$${code}`), tag === "100" && block === "2" ? blanks(value) : value])],
  }))];
  const present = [...lines];
  for (const finding of findings) {
    const { code, field, index } = finding;
    const start = field.replace(/X+$/, "");
    const meant = index >= 0 && present[index + 1] ? [present[index + 1]]
      : lines.filter(({ tag }) => tag.startsWith(start));
    if (!meant.length) {
      meant.push({ tag: field, parts: [element("i", "", words.absent)] });
      const at = lines.findIndex(({ tag }) => tag !== "LDR" && tag > field);
      lines.splice(at < 0 ? lines.length : at, 0, ...meant);
    }
    for (const line of meant) line.severity = graver(line.severity, rules.get(code).severity);
    (meant.at(-1).findings ??= []).push(finding);
    meant.at(-1).typed ??= finding.typed;
  }
  const drawn = element("div", "marc");
  for (const { tag, severity, parts, typed, findings: own = [] } of lines) {
    const line = element(severity ? "mark" : "div", severity, `${tag} `, ...parts);
    const before = asTyped(typed, line.textContent);
    if (before) line.dataset.advice = words.to_type;
    drawn.append(before, line, items(own));
  }
  return drawn;
}

// Look-alike letters hide a repair, so each subfield that was changed is underlined.
function asTyped(typed, repaired) {
  if (!typed || typed === repaired) return "";
  const split = (text) => text.split(/(?=\$)/);
  const kept = new Set(split(repaired));
  const parts = split(typed).map((part) => (kept.has(part) ? part : element("u", "", part)));
  return element("div", "typed", ...parts, element("small", "", words.as_typed));
}

const graver = (...given) => ["error", "warning", "info"].find((one) => given.includes(one));

async function turnTo(wanted) {
  await draw(wanted);
  byId("findings").focus();
}

await load();
form.addEventListener("input", () => filter(1));
form.addEventListener("reset", () => setTimeout(filter, 0, 1)); // the fields are cleared after the event
form.addEventListener("submit", (event) => event.preventDefault());
for (const bar of bars) {
  bar.addEventListener("click", () => {
    filters.code.value = filters.code.value === bar.value ? "" : bar.value;
    const { top } = byId("findings").getBoundingClientRect();
    filter(1).then(() => (top < 0 || top > innerHeight / 2) && byId("findings").scrollIntoView());
  });
}
byId("previous").addEventListener("click", () => turnTo(page - 1));
byId("next").addEventListener("click", () => turnTo(page + 1));
byId("page").addEventListener("change", (event) => turnTo(event.target.valueAsNumber));
byId("download").addEventListener("click", download);
addEventListener("hashchange", recall);
addEventListener("beforeprint", print);
addEventListener("afterprint", () => byId("printed").replaceChildren());
await recall();
