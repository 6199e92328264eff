/** Traces as one HTML page: the packets, the steps of the chosen one, and the source beside them. */
import { sourceOf } from '../engine/interpreter/spelling.js';
import { allSteps, type PacketTrace, type SourceLine } from '../engine/interpreter/trace.js';
import { plural, withCommas } from '../syntax/diagnostics.js';
import type { SourceText } from '../syntax/source.js';
import { badge, html, page, type Content, type Html, type Tone } from './html.js';
import { TRACE_SCRIPT, TRACE_STYLE } from './trace-page-assets.js';
import {
  causeContext,
  causeText,
  duration,
  fileName,
  lengthOf,
  placeName,
  rowsOf,
  summaryOf,
  verdictsOf,
  type Row,
} from './trace-rows.js';

/** A larger page is slow to open and to filter. */
const MAX_PACKETS = 1000;
const MAX_CHARACTERS = 20_000_000;
/** Of a longer file, the page holds only the lines around those that it points to. */
const MAX_WHOLE_FILE = 5000;
const CONTEXT_LINES = 8;
const MAX_LINE = 300;
const MAX_DUMPED_BYTES = 256;
/** For one packet: reasons in its heading, and copies whose bytes are shown. */
const MAX_SHOWN = 4;

/** Sixteen bytes a line. Those that differ from `earlier`, if it is as long, are marked. */
function dump(hex: string, earlier = hex): Html {
  const bytes = hex.slice(0, 2 * MAX_DUMPED_BYTES).match(/../g) ?? [];
  const cells = bytes.map((byte, index) => [
    earlier.length === hex.length && !earlier.startsWith(byte, 2 * index) ? html`<mark>${byte}</mark>` : byte,
    index % 16 === 15 ? '\n' : index % 8 === 7 ? '  ' : ' ',
  ]);
  const rest = hex.length / 2 - bytes.length;
  return html`<pre class="bytes">${cells}${rest > 0 && `and ${plural(rest, 'more byte')}`}</pre>`;
}

export class TracePage {
  /** Set once a packet is left out: says so. */
  cut?: string;
  readonly #packets: { number: number; dropped: boolean; markup: Html }[] = [];
  readonly #files = new Map<SourceText, { index: number; lines: Set<number> }>();
  #characters = 0;

  constructor(private readonly program: string) {}

  add(trace: PacketTrace): void {
    const { length } = this.#packets;
    if (length === MAX_PACKETS || this.#characters > MAX_CHARACTERS) {
      this.cut ??= `the page is full after ${plural(length, 'packet')}; choose others with --trace-packets or --trace-dropped`;
      return;
    }
    const dropped = trace.outcomes.some((outcome) => outcome.kind !== 'send');
    const markup = this.#packet(trace);
    this.#characters += markup.markup.length;
    this.#packets.push({ number: trace.packet, dropped, markup });
  }

  /** `arrived` counts the packets of the whole run. */
  render(arrived: number): string {
    const packets = this.#packets.toSorted((a, b) => a.number - b.number);
    const dropped = packets.filter((packet) => packet.dropped).length;
    const traced = packets.length === arrived ? '' : `${withCommas(packets.length)} of `;
    const body = html`<nav class="card">
        <form>
          <input
            type="search"
            placeholder="Filter"
            title="Any text of a trace, such as an address or “routes miss”. Commas join several."
            aria-label="Filter the packets"
          />
          <select aria-label="Outcome">
            <option value="">All</option>
            <option value="sent">Sent</option>
            <option value="dropped">Dropped</option>
          </select>
        </form>
        <output class="muted"></output>
        <ol>
          ${packets.map((packet) => packet.markup)}
        </ol>
      </nav>
      <article class="card"><noscript>This page needs JavaScript.</noscript></article>
      <aside class="card">
        <h3 class="mono"></h3>
        <div class="code"></div>
      </aside>`;
    return page({
      title: `Trace of ${fileName(this.program)}`,
      subtitle: [
        `${traced}${plural(arrived, 'packet')} traced, ${withCommas(dropped)} with a drop `,
        this.cut && badge(this.cut, 'warn'),
      ],
      body,
      style: TRACE_STYLE,
      script: TRACE_SCRIPT,
      data: [...this.#files].map(([source, { lines }]) => excerptsOf(source, lines)),
    });
  }

  /** How the script finds a line among the page's files. */
  #link(at: SourceLine | undefined): string {
    const source = at && sourceOf(at);
    if (!source) return '';
    const file = this.#files.get(source) ?? { index: this.#files.size, lines: new Set<number>() };
    this.#files.set(source, file);
    file.lines.add(at.line);
    return `${file.index}:${at.line}`;
  }

  #packet(trace: PacketTrace): Html {
    const { packet, port, time, bytes, outcomes } = trace;
    const { headers, addresses } = summaryOf(trace);
    const verdicts = verdictsOf(outcomes).map(({ text, tone }) => badge(text, tone));
    const fates = new Set(outcomes.map(({ kind }) => (kind === 'send' ? 'sent' : 'dropped')));
    const sent = outcomes.filter((outcome) => outcome.kind === 'send').slice(0, MAX_SHOWN);
    const wire = (label: string, hex: string): Html =>
      html`<details>
        <summary class="row">
          <span><b>${label}</b> <i>${lengthOf(hex)}</i></span>
        </summary>
        ${dump(hex, bytes)}
      </details>`;
    return html`<li data-packet="${packet}" data-fate="${[...fates].join(' ')}">
      <button>
        <b>${packet}</b> <span class="mono">${addresses || headers || lengthOf(bytes)}</span>
        <small>from port ${port}</small> <span>${verdicts}</span>
      </button>
      <template>
        <header>
          <h2>Packet ${packet} ${verdicts}</h2>
          <p class="muted">
            ${[`${lengthOf(bytes)} on port ${port} at ${duration(time)}`, headers, addresses].filter(Boolean).join(' · ')}
          </p>
          ${this.#reasons(trace)}
        </header>
        <div class="tools">
          <button data-open="all">Expand all</button> <button data-open="none">Collapse all</button>
        </div>
        <div class="steps">
          ${rowsOf(trace).map((row) => this.#row(row))} ${wire('bytes in', bytes)}
          ${sent.map((copy) => wire(`bytes out of port ${copy.port}`, copy.bytes))}
        </div>
      </template>
    </li>`;
  }

  /** What decided the packet's fate: its drops, or else the last choice of its ports. Then what went wrong. */
  #reasons({ outcomes, steps }: PacketTrace): Content {
    const reason = (tone: Tone, text: string, context: string, at?: SourceLine): Html =>
      html`<div class="reason ${tone}" data-at="${this.#link(at)}">
        <span><code>${text}</code> <span class="muted">${context}</span></span>
        ${at && html`<a>${placeName(at)}</a>`}
      </div>`;
    const everything = allSteps(steps);
    const drops = outcomes.filter((outcome) => outcome.kind === 'drop');
    const turns = everything.filter((step) => step.kind === 'unicast' || step.kind === 'multicast');
    const decisive = drops.length > 0 ? drops : turns.slice(-1);
    const causes = decisive.flatMap((step) => step.cause ?? []);
    const tone = drops.length > 0 ? 'bad' : 'good';
    const reasons = [
      ...outcomes.flatMap((each) => (each.kind === 'error' ? reason('bad', each.message, '') : [])),
      ...causes.map((cause) => reason(tone, causeText(cause), causeContext(cause), cause.at)),
      ...everything.flatMap((step) =>
        step.kind === 'notice' ? reason('warn', 'notice', step.message, step.at) : [],
      ),
    ];
    return [...new Map(reasons.map((each) => [each.markup, each])).values()].slice(0, MAX_SHOWN);
  }

  #row(row: Row): Html {
    const { label, text, result, aside, tone = '', at, fields, bytes, children = [] } = row;
    const words = [
      html`<b class="${result ? '' : tone}">${label}</b> `,
      text,
      result && [' ', badge(result, row.tone)],
      aside && html` <i>${aside}</i>`,
    ];
    const line = html`<span>${words}</span>${at && html` <a>${placeName(at)}</a>`}`;
    const details = [
      fields &&
        html`<dl>
          ${fields.map(
            ({ name, value }) =>
              html`<div>
                <dt>${name}</dt>
                <dd>${value}</dd>
              </div>`,
          )}
        </dl>`,
      bytes && dump(bytes),
      ...children.map((child) => this.#row(child)),
    ].filter(Boolean);
    if (details.length === 0) return html`<div class="row" data-at="${this.#link(at)}">${line}</div> `;
    // Parsers and bytes are long and seldom the answer, so they start folded, unless something in them went wrong.
    const folded = bytes || (label === 'parser' && !isTroubled(row));
    return html`<details ${!folded && 'open'}>
      <summary class="row" data-at="${this.#link(at)}">${line}</summary>
      <div>${details}</div>
    </details>`;
  }
}

const isTroubled = ({ tone, children = [] }: Row): boolean => tone === 'warn' || children.some(isTroubled);

function excerptsOf(
  source: SourceText,
  wanted: ReadonlySet<number>,
): { name: string; lines: [number, string][] } {
  const all = source.text.replace(/\n$/, '').split('\n');
  const around = (line: number): number[] =>
    Array.from({ length: 2 * CONTEXT_LINES + 1 }, (_, index) => line - CONTEXT_LINES + index);
  const numbers =
    all.length <= MAX_WHOLE_FILE
      ? all.map((_, index) => index + 1)
      : [...new Set([...wanted].flatMap(around))];
  const present = numbers.filter((line) => line >= 1 && line <= all.length).sort((a, b) => a - b);
  return {
    name: fileName(source.name),
    lines: present.map((line) => [line, all[line - 1].slice(0, MAX_LINE)]),
  };
}
