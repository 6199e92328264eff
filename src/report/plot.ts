/** Plots from plain data, as inline SVG that takes its colours from the page. */
import { scaleBand, scaleLinear, scaleLog } from 'd3-scale';
import { curveLinear, curveStepAfter, line, symbol, symbolsFill } from 'd3-shape';
import { html, type Html } from './html.js';
import { SERIES_COLOURS } from './stylesheet.js';
import { formatNumber } from './table.js';

export interface Axis {
  readonly label: string;
  /** Points at zero or below are left out of a logarithmic axis. */
  readonly log?: boolean;
  /** Without them the axis spans the data; bars start at zero. */
  readonly min?: number;
  readonly max?: number;
  /** Dashed lines across the plot, such as a limit or the moment of a failure. */
  readonly marks?: readonly { readonly at: number; readonly label: string }[];
}

/** An x that is a string names a category. */
export type Point = readonly [x: number | string, y: number];

export type PlotKind = 'line' | 'step' | 'scatter' | 'bar';

export interface Series {
  readonly name: string;
  readonly points: readonly Point[];
  /** In place of the plot's kind. */
  readonly kind?: PlotKind;
  readonly dashed?: boolean;
}

export interface Plot {
  readonly title: string;
  readonly kind: PlotKind;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
}

const [WIDTH, HEIGHT] = [600, 330];
const [LEFT, RIGHT, TOP, BOTTOM] = [66, WIDTH - 20, 14, HEIGHT - 46];
/** A line with more points than this is drawn without markers. */
const MAX_MARKERS = 40;
const CHARACTER_WIDTH = 7;

interface Scale {
  place(value: Point[0]): number;
  readonly ticks: readonly { readonly value: Point[0]; readonly label: string }[];
  /** The room for the bars of one category. */
  readonly band: number;
}

const round = (pixels: number): number => Math.round(pixels * 10) / 10;

function tickLabel(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e5) return value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 4 });
  return size > 0 && size < 1e-3
    ? Number(value.toPrecision(4)).toExponential()
    : value.toLocaleString('en-US', { maximumFractionDigits: 6 });
}

function numericScale(axis: Axis, data: readonly number[], range: [number, number]): Scale {
  const values = [...data, ...(axis.marks ?? []).map((mark) => mark.at)].filter((value) => fits(axis, value));
  let low = axis.min ?? values.reduce((a, b) => Math.min(a, b), values[0] ?? 1);
  let high = axis.max ?? values.reduce((a, b) => Math.max(a, b), low);
  if (low === high) [low, high] = axis.log ? [low / 10, high * 10] : [low && low - 1, high + 1];
  const scale = axis.log ? scaleLog([low, high], range) : scaleLinear([low, high], range);
  const [niceLow, niceHigh] = scale.nice(6).domain();
  scale.domain([axis.min ?? niceLow, axis.max ?? niceHigh]);
  // Counts get no ticks between whole numbers, and d3 leaves a logarithmic axis's minor ticks unnamed.
  const whole = !axis.log && high - low > 1 && values.every(Number.isInteger);
  const named = scale.tickFormat(6);
  const ticks = scale.ticks(6).filter((value) => named(value) !== '' && (!whole || Number.isInteger(value)));
  return {
    place: (value) => round(scale(Number(value))),
    ticks: ticks.map((value) => ({ value, label: tickLabel(value) })),
    band: 0,
  };
}

function categoryScale(values: readonly Point[0][]): Scale {
  const scale = scaleBand(values.map(String), [LEFT, RIGHT]).padding(0.2);
  const names = scale.domain();
  const widest = names.reduce((most, name) => Math.max(most, name.length * CHARACTER_WIDTH), 1);
  // Crowded names are slanted and all kept; crowded numbers are thinned.
  const every = Math.ceil(
    (values.some((value) => typeof value === 'string') ? 14 : widest + 4) / scale.step(),
  );
  return {
    place: (value) => round((scale(String(value)) ?? NaN) + scale.bandwidth() / 2),
    ticks: names.filter((_, index) => index % every === 0).map((name) => ({ value: name, label: name })),
    band: scale.bandwidth(),
  };
}

const fits = (axis: Axis, value: Point[0]): boolean =>
  typeof value === 'string' || (Number.isFinite(value) && (!axis.log || value > 0));

const colourOf = (index: number): string => `var(--series-${index % SERIES_COLOURS})`;

/** Each series has its own shape too, for readers who cannot tell the colours apart. */
const markerOf = (index: number): string => symbol(symbolsFill[index % symbolsFill.length], 36)()!;

const strokeOf = (series: Series, index: number, path: string): Html =>
  html`<path
    d="${path}"
    fill="none"
    stroke="${colourOf(index)}"
    stroke-width="2"
    stroke-linejoin="round"
    stroke-dasharray="${series.dashed ? '6 4' : 'none'}"
  />`;

const hasMarkers = ({ kind, points, dashed }: Series): boolean =>
  kind === 'scatter' || points.length === 1 || (kind === 'line' && !dashed && points.length <= MAX_MARKERS);

function drawSeries(
  series: Series,
  index: number,
  bars: readonly Series[],
  x: Scale,
  y: Scale,
  floor: number,
): Html {
  const { name, kind, points } = series;
  const tip = ([across, up]: Point): Html =>
    html`<title>
      ${name}: ${typeof across === 'string' ? across : formatNumber(across)}, ${formatNumber(up)}
    </title>`;
  if (kind === 'bar') {
    const width = x.band / bars.length;
    const bar = (point: Point): Html => {
      const [left, top] = [x.place(point[0]) - x.band / 2 + bars.indexOf(series) * width, y.place(point[1])];
      return html`<rect
        x="${round(left)}"
        y="${Math.min(top, floor)}"
        width="${round(width * 0.92)}"
        height="${round(Math.abs(floor - top))}"
        >${tip(point)}</rect
      >`;
    };
    return html`<g fill="${colourOf(index)}">${points.map(bar)}</g>`;
  }
  const path = line<Point>(
    (point) => x.place(point[0]),
    (point) => y.place(point[1]),
  ).curve(kind === 'step' ? curveStepAfter : curveLinear);
  const marker = (point: Point): Html =>
    html`<path d="${markerOf(index)}" transform="translate(${x.place(point[0])} ${y.place(point[1])})"
      >${tip(point)}</path
    >`;
  return html`<g fill="${colourOf(index)}">
    ${kind !== 'scatter' && strokeOf(series, index, path(points) ?? '')}
    ${hasMarkers(series) && points.map(marker)}
  </g>`;
}

function legendEntry(series: Series, index: number): Html {
  const sample =
    series.kind === 'bar'
      ? html`<rect x="-6" y="-6" width="12" height="12" />`
      : [
          series.kind !== 'scatter' && strokeOf(series, index, 'M-12 0H12'),
          hasMarkers(series) && html`<path d="${markerOf(index)}" />`,
        ];
  return html`<li>
    <svg width="24" height="14" viewBox="-12 -7 24 14" fill="${colourOf(index)}">${sample}</svg>${series.name}
  </li>`;
}

/** The axes, and how much room their labels need below the usual height. */
function drawAxes(spec: Plot, x: Scale, y: Scale): { axes: Html; extra: number } {
  const widest = x.ticks.reduce((most, tick) => Math.max(most, tick.label.length * CHARACTER_WIDTH), 0);
  const slanted = widest * x.ticks.length > RIGHT - LEFT;
  const extra = slanted ? Math.round(widest * 0.6) : 0;
  const text = (left: number, top: number, anchor: string, label: string, turn = 0): Html =>
    html`<text transform="translate(${left} ${top}) rotate(${turn})" text-anchor="${anchor}">${label}</text>`;
  const across = (value: Point[0], kind: string): Html =>
    html`<path class="${kind}" d="M${LEFT} ${y.place(value)}H${RIGHT}" />`;
  const upright = (value: Point[0], kind: string, top: number): Html =>
    html`<path class="${kind}" d="M${x.place(value)} ${BOTTOM + 4}V${top}" />`;
  const parts = [
    y.ticks.map(({ value, label }) => [
      across(value, 'rule'),
      text(LEFT - 8, y.place(value) + 4, 'end', label),
    ]),
    x.ticks.map(({ value, label }) => [
      upright(value, 'rule', x.band ? BOTTOM : TOP),
      text(x.place(value), BOTTOM + 18, slanted ? 'end' : 'middle', label, slanted ? -40 : 0),
    ]),
    spec.y.marks?.map(({ at, label }) => [
      across(at, 'mark'),
      text(RIGHT - 4, y.place(at) - 4, 'end', label),
    ]),
    spec.x.marks?.map(({ at, label }) => [
      upright(at, 'mark', TOP),
      text(x.place(at) + 4, TOP + 12, 'start', label),
    ]),
    text((LEFT + RIGHT) / 2, HEIGHT + extra - 6, 'middle', spec.x.label),
    text(12, (TOP + BOTTOM) / 2, 'middle', spec.y.label, -90),
  ];
  return { axes: html`${parts}`, extra };
}

/** A `<figure>` with its title and legend. */
export function plot(spec: Plot): Html {
  const series = spec.series.map((each) => ({
    ...each,
    kind: each.kind ?? spec.kind,
    points: each.points.filter(([across, up]) => fits(spec.x, across) && fits(spec.y, up)),
  }));
  const bars = series.filter((each) => each.kind === 'bar');
  const xs = series.flatMap((each) => each.points.map((point) => point[0]));
  const ys = series.flatMap((each) => each.points.map((point) => point[1]));
  const x =
    bars.length > 0 || xs.some((value) => typeof value === 'string')
      ? categoryScale(xs)
      : numericScale(spec.x, xs as number[], [LEFT, RIGHT]);
  const y = numericScale(spec.y, bars.length > 0 ? [0, ...ys] : ys, [BOTTOM, TOP]);
  const floor = spec.y.log ? BOTTOM : Math.min(BOTTOM, y.place(0));
  const { axes, extra } = drawAxes(spec, x, y);
  // The inner <svg> clips what lies beyond `min` and `max`, and leaves room for a marker on the edge.
  const [left, top, width, height] = [LEFT - 6, TOP - 6, RIGHT - LEFT + 12, BOTTOM - TOP + 12];
  return html`<figure class="plot">
    <figcaption>${spec.title}</figcaption>
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT + extra}" role="img" aria-label="${spec.title}">
      ${axes}
      <svg
        x="${left}"
        y="${top}"
        width="${width}"
        height="${height}"
        viewBox="${left} ${top} ${width} ${height}"
      >
        ${series.map((each, index) => drawSeries(each, index, bars, x, y, floor))}
      </svg>
    </svg>
    <ul class="legend">
      ${series.map(legendEntry)}
    </ul>
  </figure>`;
}
