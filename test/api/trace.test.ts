import { describe, expect, test } from 'vitest';
import { reportCounters, reportRegisters } from '../../src/report/state.js';
import {
  compile,
  compileFile,
  formatTrace,
  lineGraph,
  Network,
  Switch,
  tracePackets,
  type PacketTrace,
} from '../../src/index.js';
import { Generator } from '../engine/generator.js';
import { FRAMES, ROUTER, ROUTES } from '../report/router.js';
import { bytes, hex, v1, type Parts } from '../support.js';

function traced(parts: Parts, setUp?: (device: Switch) => void) {
  const device = new Switch(compile(v1(parts)));
  const traces: PacketTrace[] = [];
  setUp?.(device);
  tracePackets(device, (trace) => traces.push(trace));
  return { device, traces };
}

/** The trace of one packet without its places, from the first line that starts with `from` up to `to`. */
function story(parts: Parts, packet: string, { from = 'control I', to = /^control D/, entries = '' } = {}) {
  const { device, traces } = traced(parts, (each) => each.load(entries));
  device.send(0, bytes(packet));
  const [, ...lines] = formatTrace(traces[0]).split('\n');
  const steps = lines
    .map((line) => line.slice(lines[0].indexOf('parser')))
    .filter((line) => !/^ *notice/.test(line));
  const rest = steps.slice(steps.findIndex((line) => line.startsWith(from)));
  const end = rest.findIndex((line) => to.test(line));
  return `\n${rest.slice(0, end < 0 ? undefined : end).join('\n')}`;
}

const PARSER = { from: 'parser', to: /^forward/ };
const INGRESS = { to: /^(forward|dropped)/ };
const ALL = { to: /^$/ };

describe('steps', () => {
  test('a parser: lookahead, advance, a varbit, a value set and a select without a match', () => {
    const parts = {
      types: 'header option_t { varbit<32> data; }',
      headers: 'option_t option;',
      parser: `value_set<bit<8>>(4) known;
        state start { packet.advance(8); transition select(packet.lookahead<bit<8>>()) { 1 .. 3: more; } }
        state more {
          packet.extract(hdr.h);
          packet.extract(hdr.option, 16);
          transition select(hdr.h.b) { known: accept; }
        }`,
    };
    expect(story(parts, 'ff 02 09 abcd', { ...PARSER, entries: 'pvs_add known 8' })).toMatchInlineSnapshot(`
      "
      parser P
        state start
          advance 1 byte
          lookahead → 0x02
          select value = 0x02 → 1 .. 3: more
        state more
          extract hdr.h (2 bytes at 1)
            a=2  b=9
          extract hdr.option (2 bytes at 3)
            data=0xabcd
          value set P.known → miss
            key value = 9
            nearest 8 (handle 0)
              but value is 9, not 8
          select hdr.h.b = 9 → no case matches
          set std.parser_error = NoMatch (was NoError)
          reject NoMatch (0 bytes left)"
    `);
  });

  test('a packet that is too short', () => {
    expect(story({}, '01', PARSER)).toMatchInlineSnapshot(`
      "
      parser P
        state start
          set std.parser_error = PacketTooShort (was NoError)
          reject PacketTooShort (1 byte left)"
    `);
  });

  test('branches, validity, functions, a log and exit', () => {
    const parts = {
      types: 'enum Mode { slow, fast } bit<8> twice(in bit<8> x) { bit<8> sum = x + x; return sum; }',
      headers: 'h_t copy;',
      meta: 'Mode mode; int<8> balance;',
      ingress: `if (hdr.h.a == 0) { hdr.h.a = 9; } else if (hdr.h.b > hdr.h.a) { meta.mode = Mode.fast; }
        switch (hdr.h.b) { 1: { } 2: { meta.balance = -3; } }
        hdr.copy = hdr.h;
        hdr.copy.a = twice(hdr.h.b);
        hdr.h.setInvalid();
        log_msg("b is {}", { hdr.copy.b });
        exit;`,
    };
    expect(story(parts, '0102', INGRESS)).toMatchInlineSnapshot(`
      "
      control I
        if hdr.h.a == 0 → false (hdr.h.a = 1)
        if hdr.h.b > hdr.h.a → true (hdr.h.b = 2, hdr.h.a = 1)
        set meta.mode = fast (was slow)
        switch hdr.h.b = 2 → 2
        set meta.balance = -3 (was 0)
        set hdr.copy valid
        set hdr.copy.a = 1 (was 0)
        set hdr.copy.b = 2 (was 0)
        function twice
          set sum = 4 (was 0)
        set hdr.copy.a = 4 (was 1)
        set hdr.h invalid
        log b is 2
        exit"
    `);
  });

  test('registers of structs, counters, meters and random numbers', () => {
    const parts = {
      types: 'struct pair_t { bit<8> low; bit<8> high; }',
      locals:
        'register<pair_t>(4) pairs; counter(4, CounterType.packets) seen; meter(4, MeterType.bytes) limit;',
      ingress: `pairs.write(3, { hdr.h.a, hdr.h.b }); seen.count(2);
        limit.execute_meter(1, hdr.h.a); random(hdr.h.b, 7, 7);`,
    };
    expect(story(parts, '0102', INGRESS)).toMatchInlineSnapshot(`
      "
      control I
        write I.pairs[3] = { low = 1, high = 2 } (was { low = 0, high = 0 })
        count I.seen(index = 2)
        meter I.limit(index = 1) → green
        set hdr.h.a = 0 (was 1)
        random (7, 7) → 7
        set hdr.h.b = 7 (was 2)"
    `);
  });

  test('a notice stands where it was raised, each time', () => {
    const { device, traces } = traced({
      locals: 'register<bit<8>>(2) r;',
      ingress: 'r.write((bit<32>) hdr.h.a, 1);',
    });
    for (const packet of ['0500', '0100', '0600']) device.send(0, bytes(packet));
    const noticed = traces.map((trace) =>
      /\n +\S+ {4}notice an index of register 'I.r'/.test(formatTrace(trace)),
    );
    expect(noticed).toEqual([true, false, true]);
  });

  test('control characters in a string do not reach the terminal', () => {
    expect(story({ ingress: 'log_msg("a\x1b[2Jb");' }, '0102', INGRESS)).toBe('\ncontrol I\n  log a [2Jb');
  });
});

describe('a miss', () => {
  const miss = (keys: string, entries: string, packet: string) =>
    story(
      { locals: `table t { key = { ${keys} } actions = { NoAction; } }`, ingress: 't.apply();' },
      packet,
      {
        from: '  table',
        to: /action/,
        entries: entries
          .split(';')
          .map((entry) => entry && `table_add t NoAction ${entry}`)
          .join('\n'),
      },
    );

  test('in an empty table', () => {
    expect(miss('hdr.h.a: exact;', '', '0102')).toMatchInlineSnapshot(`
      "
        table I.t → miss (it has no entries)
          key hdr.h.a = 1"
    `);
  });

  test('names the entry with the fewest keys wrong, and then the fewest bits', () => {
    expect(miss('hdr.h.a: exact; hdr.h.b: exact;', '0 3 =>; 1 253 =>; 1 130 =>', '0102'))
      .toMatchInlineSnapshot(`
      "
        table I.t → miss
          key hdr.h.a = 1, hdr.h.b = 2
          nearest 1 130 (handle 2)
            but hdr.h.b is 2, not 130"
    `);
  });

  test('names the prefix that agrees longest', () => {
    expect(miss('hdr.h.a: lpm;', '0x8f/8 =>; 0x08/6 =>', '0f00')).toMatchInlineSnapshot(`
      "
        table I.t → miss
          key hdr.h.a = 15
          nearest 8/6 (handle 1)
            but hdr.h.a is 15, outside 8/6 (5 bits in common)"
    `);
  });

  test('says what is wrong with each key', () => {
    expect(miss('hdr.h.a: ternary; hdr.h.b: range;', '0x50&&&0xf0 5->9 => 1', '4102')).toMatchInlineSnapshot(`
      "
        table I.t → miss
          key hdr.h.a = 65, hdr.h.b = 2
          nearest 0x50&&&0xf0 5->9 (handle 0)
            but hdr.h.a is 65, which differs from 0x50&&&0xf0 in the bits 0x10
            but hdr.h.b is 2, below 5->9"
    `);
  });
});

describe('paths', () => {
  test('a drop names its line and the condition that led there', () => {
    const parts = {
      locals: 'action drop() { mark_to_drop(std); }',
      ingress: 'if (hdr.h.a > 1) { } else { drop(); }',
    };
    expect(story(parts, '0102', { ...ALL, from: 'dropped' })).toMatchInlineSnapshot(`
      "
      dropped in ingress
        because action drop() { mark_to_drop(std); } (in action I.drop, as hdr.h.a > 1 is false)"
    `);
  });

  test('a packet that nothing forwards', () => {
    expect(story({}, '0102', { ...ALL, from: 'forward' })).toMatchInlineSnapshot(`
      "
      forward to port 0
        because nothing set std.egress_spec
      control D
        emit hdr.h (2 bytes)
      sent on port 0 (2 bytes)"
    `);
  });

  test('a group that was never set up', () => {
    expect(story({ ingress: '\nstd.mcast_grp = 4;\n' }, '0102', { ...ALL, from: 'multicast' }))
      .toMatchInlineSnapshot(`
        "
        multicast group 4, to no port
          because std.mcast_grp = 4;
        dropped (empty multicast group)
          because std.mcast_grp = 4;"
      `);
  });

  test('a resubmission, then an egress clone and a recirculation at once', () => {
    const parts = {
      ingress: `if (std.instance_type == 0)
        resubmit_preserving_field_list(0);
        std.egress_spec = 1;
      `,
      egress: `if (std.instance_type == 0 && hdr.h.a == 1) {
        hdr.h.a = 2;
        clone(CloneType.E2E, 5);
        recirculate_preserving_field_list(0);
      }`,
    };
    const text = story(parts, '0102', { ...ALL, entries: 'mirroring_add 5 9' });
    expect(text.replace(/\n *(state|extract|a=|if|set|emit).*/g, '')).toMatchInlineSnapshot(`
      "
      control I
      resubmit
        because resubmit_preserving_field_list(0); (as std.instance_type == 0 is true)
      parser P
      control I
      forward to port 1
        because std.egress_spec = 1;
      control E
      clone session 5
        because clone(CloneType.E2E, 5); (as std.instance_type == 0 && hdr.h.a == 1 is true)
      copy for port 9
        control E
        control D
        sent on port 9 (2 bytes)
      recirculate
        because recirculate_preserving_field_list(0); (as std.instance_type == 0 && hdr.h.a == 1 is true)
      control D
      parser P
      control I
      forward to port 1
        because std.egress_spec = 1;
      control E
      control D
      sent on port 1 (2 bytes)"
    `);
  });

  test('a packet in a queue is reported once it has left, among packets that are not traced', () => {
    const device = new Switch(compile(v1({ ingress: 'std.egress_spec = 1;', egress: 'hdr.h.b = hdr.h.a;' })));
    device.load('set_queue_rate 1000 1\nset_queue_depth 2 1');
    const traces: PacketTrace[] = [];
    tracePackets(
      device,
      (trace) => traces.push(trace),
      ({ packet }) => packet >= 3,
    );
    for (const packet of ['0100', '0200', '0300', '0400']) device.send(0, bytes(packet), 0);
    expect(traces.map(({ packet, outcomes }) => [packet, outcomes])).toEqual([
      [4, [{ kind: 'drop', reason: 'queue full' }]],
    ]);
    device.flush();
    expect(traces[1].outcomes).toEqual([{ kind: 'send', port: 1, bytes: '0303' }]);
    expect(formatTrace(traces[1])).toContain('queue of port 1 (waited 2 ms, 1 ahead)');
    expect(formatTrace(traces[1]).match(/set hdr.h.b = \d/g)).toEqual(['set hdr.h.b = 3']);
  });

  test('a packet in an endless loop has a bounded trace and its true outcome', () => {
    const { device, traces } = traced({ egress: 'recirculate_preserving_field_list(0);' });
    device.send(0, bytes('0102'));
    expect(traces[0].truncated).toBe(true);
    expect(traces[0].outcomes).toEqual([{ kind: 'drop', reason: 'loop limit' }]);
    expect(JSON.stringify(traces[0].steps).match(/"kind"/g)!.length).toBeLessThanOrEqual(50_000);
    expect(formatTrace(traces[0])).toMatch(/cut the packet took more steps than a trace keeps$/);
  });

  test('a failed assertion ends the trace, and the next packet starts afresh', () => {
    const { device, traces } = traced({ ingress: 'assert(hdr.h.a == 1);' });
    expect(() => device.send(0, bytes('0200'))).toThrow('this assert failed');
    device.send(0, bytes('0100'));
    expect(traces.map((trace) => trace.outcomes)).toEqual([
      [{ kind: 'error', message: 'this assert failed' }],
      [{ kind: 'send', port: 0, bytes: '0100' }],
    ]);
  });

  test('a switch takes one listener', () => {
    expect(() => tracePackets(traced({}).device, () => {})).toThrow('this switch is traced already');
  });
});

describe('tracing changes nothing', () => {
  /** Runs the packets untraced, all traced and every other one traced, and holds the three equal. */
  function compare(make: () => Switch, packets: Uint8Array[]) {
    const [untraced, ...others] = [0, 1, 2].map((every) => {
      const device = make();
      const traces: PacketTrace[] = [];
      const digests: unknown[] = [];
      device.onDigest((digest) => digests.push(digest));
      if (every)
        tracePackets(
          device,
          (trace) => traces.push(trace),
          ({ packet }) => packet % every === 0,
        );
      const sent = packets.map((packet) =>
        device.send(1, packet).map((each) => `${each.port} ${hex(each.bytes)}`),
      );
      expect(traces).toHaveLength(every && Math.floor(packets.length / every));
      for (const { packet, outcomes } of traces)
        expect(
          outcomes.flatMap((each) => (each.kind === 'send' ? `${each.port} ${each.bytes}` : [])),
        ).toEqual(sent[packet - 1]);
      const { state } = device.device;
      return [
        sent,
        digests,
        device.statistics(),
        device.notices(),
        reportRegisters(state),
        reportCounters(state),
      ];
    });
    expect(others).toEqual([untraced, untraced]);
  }

  test('in a router with state, clones and multicast', () => {
    const program = compileFile(ROUTER);
    const make = () => {
      const device = new Switch(program);
      device.loadFile(ROUTES);
      return device;
    };
    compare(make, [...FRAMES, ...FRAMES]);
  });

  test.each([0, 1, 2, 3, 4, 5])('in generated program %i', (seed) => {
    const generator = new Generator(seed);
    const program = compile(generator.program());
    compare(
      () => new Switch(program),
      Array.from({ length: 10 }, () => generator.packet()),
    );
  });
});

test('a switch in a network is traced as it runs there', () => {
  const network = Network.fromGraph(
    lineGraph(2),
    compile(v1({ ingress: 'std.egress_spec = 3 - std.ingress_port;' })),
  );
  const traces: PacketTrace[] = [];
  tracePackets(network.switches[1], (trace) => traces.push(trace));
  const { deliveries } = network.follow(network.switches[0], 1, FRAMES[0]);
  expect(traces.map(({ port, outcomes }) => [port, outcomes])).toEqual([
    [2, [{ kind: 'send', port: 1, bytes: hex(deliveries[0].bytes) }]],
  ]);
});
