import { expect, test } from 'vitest';
import { MemoryRun } from '../../src/capture/memory-run.js';
import { readerOfBytes } from '../../src/capture/memory.js';
import { compile, Random, readCapture, Switch, writePcap } from '../../src/index.js';
import { hex, v1 } from '../support.js';

test.each(['exact', 'lpm', 'ternary'])(
  'scouting a large %s table changes no packet, however short',
  (kind) => {
    const program = compile(
      v1({
        fields: 'bit<8> skip; bit<48> key;',
        meta: 'bit<8> zone;',
        parser:
          'state start { packet.advance((bit<32>)packet.lookahead<bit<2>>() * 8); packet.extract(hdr.h); transition accept; }',
        locals: `action mark(bit<8> skip) { hdr.h.skip = skip; }
        table t { key = { meta.zone: exact; hdr.h.key: ${kind}; } actions = { mark; } size = 20000; }`,
        ingress: 't.apply(); std.egress_spec = 1;',
      }),
    );
    const [scouted, plain] = [0, 1].map(() => {
      const device = new Switch(program);
      const table = device.table('t');
      for (let key = 0; key < 20_000; key++)
        table.add({ match: [0, key], priority: 1, action: 'mark', arguments: [key & 255] });
      return device;
    });
    const random = new Random(1);
    const packets = Array.from({ length: 1000 }, (_, time) => {
      const lead = random.pick(['00', '00', '00', '40ff', 'c0ffffff']);
      const whole = Buffer.from(lead + random.below(30_000).toString(16).padStart(12, '0'), 'hex');
      return { bytes: whole.subarray(0, time < 990 ? whole.length : random.below(7)), time: 1000 * time };
    });
    const capture = writePcap(packets);
    const run = new MemoryRun(scouted.device, () => [
      readerOfBytes(capture, { name: 'capture', portOf: () => 0 }),
    ]);
    run.play();
    expect(scouted.device.scout).toBeDefined();
    const sent = readCapture(run.sink.files().get(1)!).packets.map(({ bytes }) => hex(bytes));
    expect(sent).toEqual(packets.map(({ bytes }) => hex(plain.send(0, bytes)[0].bytes)));
  },
);
