/** The style and the script of the trace page. */

export const TRACE_STYLE = `
body { display: flex; flex-direction: column; height: 100vh; max-width: none; padding: 12px 16px 16px; }
body > header { display: flex; flex-wrap: wrap; gap: 0 16px; align-items: baseline; margin-bottom: 10px; }
h1 { font-size: 18px; }
main { display: grid; flex: 1; grid-template: minmax(0, 1fr) / 280px minmax(0, 3fr) minmax(0, 2fr); gap: 12px; min-height: 0; }
main > .card { display: flex; flex-direction: column; margin: 0 !important; padding: 0; overflow: hidden; }
@media (max-width: 1150px) {
  main { grid-template: minmax(0, 2fr) minmax(0, 1fr) / 280px minmax(0, 1fr); }
  nav { grid-row: span 2; }
}
@media (max-width: 700px) {
  body { height: auto; }
  main { grid-template: 35vh 85vh 45vh / minmax(0, 1fr); }
  nav { grid-row: auto; }
}

nav form { display: flex; gap: 6px; padding: 10px 10px 4px; }
nav input { flex: 1; min-width: 0; }
nav select { padding-inline: 4px; }
nav output { padding: 0 12px 6px; font-size: 12px; }
nav ol { margin: 0; padding: 0; overflow-y: auto; list-style: none; }
nav li > button {
  display: grid; grid-template-columns: auto auto minmax(0, 1fr); gap: 1px 8px; align-items: baseline; width: 100%;
  padding: 6px 12px; border: 0; border-top: 1px solid var(--line); border-radius: 0; text-align: left;
}
nav li b { grid-row: span 2; min-width: 16px; }
nav li .mono { grid-column: span 2; overflow: hidden; font-size: 12px; text-overflow: ellipsis; white-space: nowrap; }
nav li .badge { font-size: 11px; white-space: normal; }
nav li small { color: var(--muted); white-space: nowrap; }
nav li span:last-child:not(.badge) { text-align: right; }
nav li > button:hover, [data-at]:not([data-at='']):hover, summary:hover { background: var(--shade); cursor: pointer; }
nav li > [aria-current], nav li > [aria-current]:hover, .row.chosen, .code .chosen {
  background: color-mix(in srgb, var(--info) 16%, var(--card));
}

article { position: relative; }
article > header { max-height: 40%; flex: none; padding: 10px 14px; overflow-y: auto; border-bottom: 1px solid var(--line); }
article h2 { display: flex; flex-wrap: wrap; gap: 2px 8px; align-items: center; margin: 0 170px 0 0; }
article > header p { margin: 2px 0 0; font-size: 13px; }
article > p { padding: 0 14px; }
.tools { position: absolute; top: 10px; right: 14px; font-size: 12px; }
.tools button { padding: 2px 8px; }
.reason {
  display: flex; justify-content: space-between; gap: 12px; margin-top: 8px; padding: 6px 10px; font-size: 13px;
  border-left: 3px solid; border-radius: 4px; background: color-mix(in srgb, currentColor 8%, transparent);
}
.reason code, .reason .muted { display: block; overflow-wrap: anywhere; }
.reason code { color: var(--text); font-weight: 600; }
.steps { padding: 8px 8px 16px; overflow-y: auto; font: 12px/1.7 var(--mono); }
.row { position: relative; display: flex; justify-content: space-between; gap: 12px; padding: 0 6px 0 18px; border-radius: 4px; }
.row > span { min-width: 0; overflow-wrap: anywhere; }
.row b { color: var(--muted); }
.row b.good { color: var(--good); } .row b.bad { color: var(--bad); }
.row b.warn { color: var(--warn); } .row b.info { color: var(--info); }
.row i { display: inline-block; color: var(--muted); font-style: normal; }
.row .badge { font-size: 11.5px; line-height: 1.5; white-space: normal; }
.row a, .reason a { flex: none; color: var(--muted); font: 11px/1.85 var(--mono); }
[data-at]:hover > a { color: var(--info); text-decoration: underline; }
summary.row::before {
  content: ''; position: absolute; top: 6px; left: 6px; border: 4px solid transparent; border-right: 0;
  border-left: 6px solid var(--muted);
}
[open] > summary.row::before { rotate: 90deg; }
.steps details > div, .steps details > pre { margin-left: 8px; padding-left: 6px; border-left: 1px solid var(--line); }
.steps dl { display: flex; flex-wrap: wrap; gap: 3px; margin: 2px 0 6px 18px; line-height: 1.5; }
.steps dl > div { display: flex; gap: 6px; padding: 0 6px; border-radius: 4px; background: var(--shade); }
.steps dt { color: var(--muted); }
.steps dd { margin: 0; overflow-wrap: anywhere; }
.steps .bytes { padding-left: 24px; font-size: 12px; }
mark { border-radius: 2px; background: color-mix(in srgb, var(--warn) 25%, transparent); color: inherit; }

aside h3 { display: flex; justify-content: space-between; margin: 0; padding: 10px 14px; border-bottom: 1px solid var(--line); }
aside h3::after { content: '▎lines in this trace'; color: var(--good); font: 12px system-ui, sans-serif; }
.code { position: relative; display: grid; align-content: start; overflow: auto; font: 12px/1.6 var(--mono); tab-size: 4; }
.code > div { padding-right: 12px; border-left: 3px solid transparent; color: var(--muted); white-space: pre; }
.code > div::before { content: attr(data-line); display: inline-block; width: 5ch; margin-right: 1.5ch; text-align: right; opacity: 0.7; }
.code > .ran { border-color: var(--good); color: var(--text); }
`;

/** `DATA` lists the source files. Each packet's steps wait in a template until the packet is chosen. */
export const TRACE_SCRIPT = `
const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const [article, code, search, fate] = ['article', '.code', 'nav input', 'nav select'].map((each) => one(each));
const packets = all('nav li');
// What the reader folded or opened stays so for the next packet.
const folds = new Map();
let current, shownFile;

const foldOf = (part) => (one('summary', part).dataset.at ?? '') + one('b', part).textContent;

function showSource(link) {
  const [file, line] = link.split(':');
  if (shownFile !== file) {
    shownFile = file;
    one('aside h3').textContent = DATA[file].name;
    code.replaceChildren();
    for (const [number, text] of DATA[file].lines) {
      const row = code.appendChild(document.createElement('div'));
      row.dataset.line = number;
      row.textContent = text;
    }
  }
  const ran = new Set(all('.steps [data-at]', article).map((row) => row.dataset.at));
  for (const row of code.children) {
    row.classList.toggle('ran', ran.has(file + ':' + row.dataset.line));
    row.classList.toggle('chosen', row.dataset.line === line);
  }
  code.scrollTop = one('.chosen', code).offsetTop - code.clientHeight / 3;
}

function choose(packet) {
  if (current) one('button', current).removeAttribute('aria-current');
  current = packet;
  if (!packet) return article.replaceChildren(Object.assign(document.createElement('p'), { textContent: 'No packet to show.' }));
  one('button', packet).setAttribute('aria-current', 'true');
  packet.scrollIntoView({ block: 'nearest' });
  article.replaceChildren(one('template', packet).content.cloneNode(true));
  for (const part of all('details', article)) part.open = folds.get(foldOf(part)) ?? part.open;
  const first = one('[data-at*=":"]', article);
  if (first) showSource(first.dataset.at);
}

const plain = (text) => text.toLowerCase().replace(/\\s+/g, ' ').trim();
const texts = new Map();
function textOf(packet) {
  if (!texts.has(packet)) texts.set(packet, plain(one('template', packet).content.textContent));
  return texts.get(packet);
}

function filter() {
  const phrases = search.value.split(',').map(plain);
  for (const packet of packets)
    packet.hidden = !packet.dataset.fate.includes(fate.value) || !phrases.every((phrase) => !phrase || textOf(packet).includes(phrase));
  const shown = packets.filter((packet) => !packet.hidden);
  one('nav output').textContent = shown.length + ' of ' + packets.length + ' shown';
  if (!current || current.hidden) choose(shown[0]);
}

one('nav form').addEventListener('input', filter);
one('nav form').addEventListener('submit', (event) => event.preventDefault());
one('nav ol').addEventListener('click', ({ target }) => target.closest('li') && choose(target.closest('li')));

article.addEventListener('click', (event) => {
  const { open } = event.target.dataset;
  if (open) for (const part of all('details', article)) folds.set(foldOf(part), (part.open = open === 'all'));
  const part = event.target.closest('summary')?.parentNode;
  if (part && !event.target.matches('a')) folds.set(foldOf(part), !part.open);
  const row = event.target.closest('[data-at*=":"]');
  if (!row) return;
  // A click on the place shows the source and leaves the step folded as it is.
  if (event.target.matches('a')) event.preventDefault();
  one('.chosen', article)?.classList.remove('chosen');
  row.classList.add('chosen');
  showSource(row.dataset.at);
});

addEventListener('keydown', (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || event.target === fate || event.target.closest('article, aside')) return;
  event.preventDefault();
  const shown = packets.filter((packet) => !packet.hidden);
  const next = shown[shown.indexOf(current) + step];
  if (next) choose(next);
  if (next && event.target !== search) one('button', next).focus();
});

filter();
`;
