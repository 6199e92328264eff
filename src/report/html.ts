/** Markup that escapes by default, and the shell that every HTML report shares. */
import { STYLESHEET } from './stylesheet.js';

/** Markup that is safe to put in a page as it is. Make it with `html`. */
export class Html {
  constructor(readonly markup: string) {}
}

/** `undefined`, `null` and `false` leave nothing, so that `cond && html`…`` works. */
export type Content = Html | string | number | bigint | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

/**
 * Whatever is put in stays text, in an element or in a quoted attribute, unless it is `Html` itself. The
 * template's own line breaks and indents become one space.
 */
export function html(template: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(
    template.map((part, index) => part.replace(/\s*\n\s*/g, ' ') + markupOf(values[index])).join(''),
  );
}

interface Page {
  readonly title: string;
  readonly subtitle?: Content;
  readonly body: Content;
  /** More CSS, and JavaScript that runs once the page is read. Neither may hold a user's text. */
  readonly style?: string;
  readonly script?: string;
  /** For the script, which finds it in the constant `DATA`. It may hold any text. */
  readonly data?: unknown;
}

/** The browser itself holds the page to being self-contained. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/** A whole document that needs no other file. */
export function page({ title, subtitle, body, style = '', script, data }: Page): string {
  const json = JSON.stringify(data ?? null).replaceAll('<', '\\u003c');
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    `<title>${markupOf(title)}</title>`,
    `<style>${STYLESHEET}${style}</style>`,
    `<header><h1>${markupOf(title)}</h1>${subtitle ? `<p>${markupOf(subtitle)}</p>` : ''}</header>`,
    `<main>${markupOf(body)}</main>`,
    script ? `<script type="module">const DATA = ${json};\n${script}</script>` : '',
    '</html>\n',
  ].join('\n');
}

export type Tone = 'good' | 'bad' | 'warn' | 'info' | 'plain';

export const badge = (text: Content, tone: Tone = 'plain'): Html =>
  html`<span class="badge ${tone}">${text}</span>`;

/** A row of headline figures. */
export function figures(items: readonly { label: string; value: Content; tone?: Tone }[]): Html {
  const cards = items.map(
    ({ label, value, tone = 'plain' }) =>
      html`<div>
        <dt>${label}</dt>
        <dd class="${tone}">${value}</dd>
      </div>`,
  );
  return html`<dl class="figures">${cards}</dl>`;
}
