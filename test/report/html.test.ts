import { describe, expect, test } from 'vitest';
import { html, page } from '../../src/report/html.js';
import { plot, type Plot } from '../../src/report/plot.js';
import { htmlTable, textTable } from '../../src/report/table.js';

const HOSTILE = `</script><b title="'">&`;

test('what is put into markup stays text, unless it is markup', () => {
  // prettier-ignore
  const { markup } = html`<p title="${HOSTILE}">${[html`<br>`, 1, 0, false, undefined]}</p>`;
  expect(markup).toBe('<p title="&lt;/script&gt;&lt;b title=&quot;&#39;&quot;&gt;&amp;"><br>10</p>');
});

test("a page's data cannot end its script", () => {
  const text = page({
    title: HOSTILE,
    subtitle: HOSTILE,
    body: HOSTILE,
    script: 'DATA;',
    data: [HOSTILE, '<!--'],
  });
  expect(text.match(/<\/script>|<b |<!--/g)).toEqual(['</script>']);
  expect(JSON.parse(/const DATA = (.*);\n/.exec(text)![1])).toEqual([HOSTILE, '<!--']);
});

test('a text table aligns figures to the right, and colour takes no room', () => {
  const rows = [
    ['\x1b[31mred\x1b[39m', 1234567, '5 %', 0.123456],
    ['longer', 2n, '12.5 %', 1e-7],
  ];
  expect(textTable({ title: 'Title', columns: ['name', 'n', 'share', 'p'], rows }, '  ').split('\n')).toEqual(
    [
      'Title',
      '  name            n   share       p',
      '  \x1b[31mred\x1b[39m     1,234,567     5 %  0.1235',
      '  longer          2  12.5 %    1e-7',
    ],
  );
  expect(htmlTable({ rows: [[HOSTILE, 1000]] }).markup).toMatch(/&lt;\/script.*<td class="right">1,000</);
});

describe('a plot', () => {
  const draw = (kind: Plot['kind'], points: Plot['series'][0]['points'], y: Partial<Plot['y']> = {}) =>
    plot({
      title: HOSTILE,
      kind,
      x: { label: 'x' },
      y: { label: 'y', ...y },
      series: [{ name: HOSTILE, points }],
    }).markup;
  const pathIn = (markup: string) => /<path d="([^"]*)" fill="none"/.exec(markup)![1];

  test('places points on linear and logarithmic axes, and leaves out those that have no place', () => {
    expect(
      pathIn(
        draw('line', [
          [0, 0],
          [5, NaN],
          [10, 100],
        ]),
      ),
    ).toBe('M66,284L580,14');
    expect(
      pathIn(
        draw('step', [
          [0, 0],
          [10, 100],
        ]),
      ),
    ).toBe('M66,284L580,284L580,14');
    expect(
      pathIn(
        draw(
          'line',
          [
            [0, 1],
            [1, 10],
            [1.5, 0],
            [2, 100],
          ],
          { log: true },
        ),
      ),
    ).toBe('M66,284L323,149L580,14');
  });

  test('starts bars at zero', () => {
    const heights = [
      ...draw('bar', [
        ['a', 50],
        ['b', 100],
      ]).matchAll(/height="([\d.]+)" ?><title>/g),
    ];
    expect(heights.map((match) => match[1])).toEqual(['135', '270']);
  });

  test.each(['line', 'step', 'scatter', 'bar'] as const)('of kind %s takes no points, or one', (kind) => {
    for (const log of [false, true])
      for (const points of [[], [[0, 0]], [[3, 7]]] as const)
        expect(draw(kind, points, { log })).not.toMatch(/NaN|Infinity|<\/script>/);
  });
});
