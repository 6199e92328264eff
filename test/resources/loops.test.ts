import { expect, test } from 'vitest';
import { compile, Switch } from '../../src/index.js';
import { LoopModel } from '../../src/resources/loops.js';
import { builtInTarget } from '../../src/resources/targets.js';
import { v1, type Parts } from '../support.js';

/** 125 bytes on the wire, which is 10 ns at 100 Gb/s. */
const packet = (rounds: number) => Uint8Array.from({ length: 101 }, (_, index) => (index === 0 ? rounds : 0));

function looped(parts: Parts, loopbacks: number[] = [], ports = {}) {
  const device = new Switch(compile(v1(parts)));
  const target = builtInTarget('tofino1');
  const model = new LoopModel(
    device.device.chassis,
    { ...target, ports: { ...target.ports, ...ports } },
    100,
    loopbacks,
  );
  return { device, model };
}

const RECIRCULATES = {
  egress: 'if (hdr.h.a != 0) { hdr.h.a = hdr.h.a - 1; recirculate_preserving_field_list(0); }',
};

test("each loop takes the port's time and the chip's latency, and two loops leave half the port's rate", () => {
  const { device, model } = looped(RECIRCULATES);
  expect(device.send(0, packet(2)).map(({ time }) => time)).toEqual([2 * (10 + 100 + 400)]);
  expect(model.report()).toEqual({
    target: 'tofino1',
    passesPerPacket: { mean: 3, most: 3 },
    resubmissions: 0,
    latencyNs: 500,
    ports: [{ port: 'recirculate', packets: 2, bytes: 202, dropped: 0, gbps: 100, load: 20 / 1020 }],
    lineRate: { gbps: 50, share: 50 / 1220, limit: 'the recirculation port' },
  });
});

test('a burst queues for the port, and what its queue cannot hold is lost', () => {
  const { device, model } = looped(RECIRCULATES, [], { queueBytes: 250 });
  for (let count = 0; count < 5; count++) device.send(0, packet(1), 0);
  expect(device.flush().map(({ time }) => time)).toEqual([510, 520, 530]);
  expect(model.report().ports).toMatchObject([{ packets: 3, dropped: 2 }]);
  expect(device.statistics().drops).toEqual({ 'queue full': 2 });
});

test('a loopback port hands packets back, and is lost to the front panel', () => {
  const { device, model } = looped({ ingress: 'std.egress_spec = std.ingress_port + 1;' }, [5]);
  expect(device.send(4, packet(0))).toMatchObject([{ port: 6, time: 510 }]);
  for (let count = 0; count < 19; count++) device.send(0, packet(0));
  expect(model.report()).toMatchObject({
    ports: [{ port: 5, packets: 1 }],
    lineRate: { gbps: 1220 / 1.05, limit: "the pipeline's packet rate" },
  });
  expect(looped({}, [5]).model.report().lineRate).toEqual({
    gbps: 1500,
    share: 15 / 16,
    limit: 'the front-panel ports',
  });
});

test('a resubmit takes a slot of the pipeline, and no port', () => {
  const { device, model } = looped({
    ingress: 'if (std.instance_type == 0) resubmit_preserving_field_list(0);',
  });
  expect(device.send(0, packet(0))).toMatchObject([{ time: 250 }]);
  expect(model.report()).toMatchObject({ resubmissions: 1, ports: [], lineRate: { gbps: 610 } });
});
