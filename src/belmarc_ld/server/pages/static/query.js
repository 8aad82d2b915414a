// The query editor: colours, Ctrl+Enter, and the caret at a syntax error. Tab still leaves it.

const form = document.getElementById("query-form");
const editor = form.elements.query;
const coloured = document.createElement("pre");

const KEYWORDS = "BASE PREFIX SELECT DISTINCT REDUCED AS CONSTRUCT DESCRIBE ASK FROM NAMED WHERE " +
  "GROUP BY HAVING ORDER ASC DESC LIMIT OFFSET VALUES UNDEF OPTIONAL GRAPH SERVICE SILENT BIND " +
  "MINUS UNION FILTER NOT IN EXISTS";
const TOKEN = new RegExp([
  /(?<iri><[^\s<>"]*>)/, /(?<string>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')/, /(?<comment>#.*)/,
  /(?<variable>[?$][\p{L}\p{N}_]+)/u, /(?<word>[\p{L}\p{N}_:-]+)/u,
].map((part) => part.source).join("|"), "gu");
const keywords = new Set(KEYWORDS.split(" "));

// While a query runs, the last answer gives way to a line that says so.
function working(isBusy) {
  document.getElementById("result").hidden = isBusy;
  document.getElementById("working").textContent = isBusy ? form.dataset.working : "";
}

function follow() {
  coloured.scrollTo(editor.scrollLeft, editor.scrollTop);
}

function colour() {
  const text = editor.value, pieces = document.createDocumentFragment();
  let done = 0;
  for (const token of text.matchAll(TOKEN)) {
    let kind = Object.keys(token.groups).find((name) => token.groups[name]);
    if (kind === "word") {
      if (!keywords.has(token[0].toUpperCase()) && text[token.index + token[0].length] !== "(") continue;
      kind = "keyword";
    }
    const span = Object.assign(document.createElement("span"), { className: kind });
    span.append(token[0]);
    pieces.append(text.slice(done, token.index), span);
    done = token.index + token[0].length;
  }
  pieces.append(text.slice(done) + "\n\n"); // room to scroll as far as the textarea
  coloured.replaceChildren(pieces);
  follow();
}

coloured.setAttribute("aria-hidden", "true");
editor.before(coloured);
colour();
editor.addEventListener("input", colour);
addEventListener("pageshow", (event) => {
  if (event.persisted) form.reset();
  working(false);
  colour();
});
editor.addEventListener("scroll", follow);

form.querySelector("kbd").hidden = false;
editor.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    form.requestSubmit();
  }
});

// A query that fits goes in the address, where it can be bookmarked and passed on.
form.addEventListener("submit", (event) => {
  working(true);
  const asked = `?${new URLSearchParams({ query: editor.value })}`;
  if (asked.length > Number(form.dataset.longest)) return;
  event.preventDefault();
  if (asked === location.search) location.reload();
  else location.assign(`${asked}#result`);
});

const place = document.getElementById("query-error")?.textContent.match(/line (\d+), column (\d+)/);
if (place) {
  const before = editor.value.split("\n").slice(0, place[1] - 1);
  const at = before.reduce((sum, line) => sum + line.length + 1, place[2] - 1);
  // After the browser has gone to #result, which would take the focus away again.
  addEventListener("load", () => setTimeout(() => {
    editor.focus({ preventScroll: true });
    editor.setSelectionRange(at, at + 1);
  }));
}
