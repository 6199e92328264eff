/** The number of `--series-N` colours. */
export const SERIES_COLOURS = 8;

/** The look of every HTML report. It follows the reader's choice of light or dark. */
export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --shade: #eef0f4; --line: #d9dde4; --text: #1b2029; --muted: #5f6978;
  --info: #1f5fd0; --good: #16753c; --bad: #c0272d; --warn: #8f5b00;
  --series-0: #2a6fdb; --series-1: #e0701a; --series-2: #1d9a6c; --series-3: #d23f57;
  --series-4: #8558d3; --series-5: #1499b5; --series-6: #a98400; --series-7: #6c7686;
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111419; --card: #1a1e26; --shade: #252b36; --line: #333b49; --text: #e3e7ee; --muted: #98a2b3;
    --info: #7fb0ff; --good: #5fd08a; --bad: #ff8585; --warn: #eebc55;
    --series-0: #6ea3ff; --series-1: #ffa257; --series-2: #4fd1a0; --series-3: #ff7d92;
    --series-4: #b595ff; --series-5: #52cbe6; --series-6: #e2c548; --series-7: #a3adbd;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  max-width: 1280px; margin: 0 auto; padding: 20px 24px 40px; background: var(--page); color: var(--text);
  font: 14px/1.5 system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif;
}
body > header { margin-bottom: 16px; }
body > header p { margin: 2px 0 0; color: var(--muted); }
h1 { margin: 0; font-size: 22px; line-height: 1.3; overflow-wrap: anywhere; }
h2 { margin: 28px 0 10px; font-size: 16px; }
h3 { margin: 16px 0 6px; font-size: 14px; }
a { color: var(--info); }
code, pre, .mono { font-family: var(--mono); font-size: 12.5px; }
pre { margin: 0; overflow-x: auto; }
summary { cursor: pointer; }
input, select, button {
  padding: 5px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--card);
  color: inherit; font: inherit;
}
button { cursor: pointer; }
:focus-visible { outline: 2px solid var(--info); outline-offset: -1px; }
.muted { color: var(--muted); }
.good { color: var(--good); } .bad { color: var(--bad); } .warn { color: var(--warn); } .info { color: var(--info); }
.card, .plot, .figures > div { border: 1px solid var(--line); border-radius: 8px; background: var(--card); }
.card { padding: 12px 16px; overflow-x: auto; }
.card + .card { margin-top: 16px; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr)); gap: 16px; }
.grid > .card { margin: 0; }
.badge {
  display: inline-block; padding: 0 8px; border-radius: 10px; font-size: 12px; font-weight: 600;
  white-space: nowrap; background: color-mix(in srgb, currentColor 13%, transparent);
}
.figures { display: flex; flex-wrap: wrap; gap: 12px; margin: 0 0 16px; }
.figures > div { min-width: 120px; padding: 8px 16px; }
.figures dt { color: var(--muted); font-size: 12px; }
.figures dd { margin: 0; font-size: 20px; font-weight: 600; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.card > table { width: 100%; }
caption, figcaption { padding-bottom: 6px; font-weight: 600; text-align: left; }
th, td { padding: 5px 10px; text-align: left; vertical-align: top; }
th { color: var(--muted); font-size: 12px; font-weight: 600; }
tbody tr { border-top: 1px solid var(--line); }
th.right, td.right { text-align: right; }
.plot { margin: 0; padding: 12px 16px; }
.plot > svg { display: block; width: 100%; max-width: 760px; font-size: 12px; }
.plot text { fill: var(--muted); }
.plot .rule { stroke: var(--line); }
.plot .mark { stroke: var(--muted); stroke-dasharray: 3 3; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 4px 0 0; padding: 0; list-style: none; font-size: 12px; }
.legend svg { margin-right: 6px; vertical-align: middle; }
`;
