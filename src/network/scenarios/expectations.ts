import { DROP_REASONS } from '../../arch/chassis.js';
import { sum } from '../../numbers.js';
import { fail, suggest } from '../../syntax/diagnostics.js';
import { NETWORK_DROP_REASONS } from '../packet.js';
import { formatRate, formatTime } from '../units.js';
import type { TrafficResult, Verdict } from './result.js';
import type { Expectation, Range } from './schema.js';
import type { Stage } from './traffic.js';

type Finding = Omit<Verdict, 'line'>;

const REASONS: readonly string[] = [...DROP_REASONS, ...NETWORK_DROP_REASONS];

/** Every value must lie in the range. */
function within(
  what: string,
  { min, max }: Range,
  values: number[],
  format: (value: number) => string = String,
): Finding {
  const bounds = [
    ...(min === undefined ? [] : [`at least ${format(min)}`]),
    ...(max === undefined ? [] : [`at most ${format(max)}`]),
  ];
  return {
    expected: `${what} is ${min === max ? format(min!) : bounds.join(' and ')}`,
    measured: [...new Set(values.map((value) => format(value)))].join(' to ') || 'nothing arrived',
    holds: values.length > 0 && values.every((value) => value >= (min ?? 0) && value <= (max ?? Infinity)),
  };
}

function judgeTraffic(expectation: Expectation & { type: 'traffic' }, result: TrafficResult): Finding[] {
  const { received, lost, throughput, latency, path } = expectation;
  const of = (what: string): string => `${what} of '${result.name}'`;
  const latencies = result.latency ? [result.latency.min, result.latency.max] : [];
  const paths = result.paths.map((each) => each.path.join(' '));
  return [
    received && within(of('received'), received, [result.received]),
    lost && within(of('lost'), lost, [Math.max(0, result.sent - result.received)]),
    throughput && within(of('throughput'), throughput, [result.bitsPerSecond ?? 0], formatRate),
    latency && within(of('latency'), latency, latencies, formatTime),
    path && {
      expected: `${of('path')} is ${path.join(' ')}`,
      measured: paths.slice(0, 3).join('; ') || 'nothing arrived',
      holds: paths.length === 1 && paths[0] === path.join(' '),
    },
  ].flatMap((finding) => finding ?? []);
}

/** Checks the names now, so that a slip shows before the run. Returns what judges afterwards. */
export function planExpectation(
  { network, under }: Stage,
  expectation: Expectation,
  types: ReadonlyMap<string, string>,
): (traffic: readonly TrafficResult[]) => Finding[] {
  if (expectation.type === 'traffic') {
    const { name, throughput, path } = expectation;
    const type = under(
      'name',
      () => types.get(name) ?? fail(`no traffic named '${name}'`, undefined, suggest(name, types.keys())),
    );
    if (Object.keys(expectation).length <= 2)
      fail("give 'received', 'lost', 'throughput', 'latency' or 'path'");
    if (throughput && type.startsWith('ping')) under('throughput', () => fail('pings have no throughput'));
    if (path && type === 'pingall') under('path', () => fail('a pingall has no single path'));
    under('path', () => path?.forEach((node) => network.node(node)));
    return (traffic) =>
      judgeTraffic(
        expectation,
        traffic.find((each) => each.name === name)!,
      );
  }
  if (expectation.type === 'link') {
    const [from, to] = expectation.link;
    const link = under('link', () => network.link(from, to));
    return () => [
      within(`packets from ${from} to ${to}`, expectation.packets, [
        link.carried(network.node(from)).packets,
      ]),
    ];
  }
  if (expectation.type === 'drops') {
    const { reason, count } = expectation;
    if (reason !== undefined && !REASONS.includes(reason))
      under('reason', () => fail(`no drop has the reason '${reason}'`, undefined, suggest(reason, REASONS)));
    return () => {
      const drops = Object.entries(network.statistics().drops).filter(([each]) => (reason ?? each) === each);
      return [within(`drops${reason ? ` for '${reason}'` : ''}`, count, [sum(drops, ([, n]) => n)])];
    };
  }
  const { name, index } = expectation;
  const target = under('switch', () => network.switch(expectation.switch));
  const isRegister = expectation.type === 'register';
  const read = (): number =>
    isRegister ? Number(target.register(name).read(index)) : target.counter(name).read(index).packets;
  under('name', read);
  return () => [
    within(`${name}[${index}] of ${target.name}`, isRegister ? expectation.value : expectation.packets, [
      read(),
    ]),
  ];
}
