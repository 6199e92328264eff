import { compile, InputError, Switch, type SwitchOptions } from '../../src/index.js';
import { bytes, hex, v1 } from '../support.js';

/** `hdr.h.kind` chooses what a packet meets. */
const program = compile(
  v1({
    types: 'struct pair_t { bit<4> high; bit<4> low; }',
    fields: 'bit<8> kind; bit<8> a; bit<8> b;',
    meta: 'bit<32> v4; bit<128> v6; bit<48> mac;',
    parser: `value_set<pair_t>(2) pairs;
      state start { packet.extract(hdr.h); transition select(hdr.h.a[7:4], hdr.h.a[3:0]) { pairs: listed; default: accept; } }
      state listed { hdr.h.b = 0x55; transition accept; }`,
    locals: `action to(bit<9> port) { std.egress_spec = port; }
      action drop() { mark_to_drop(std); }
      action wide(bit<48> mac, bit<128> v6) { meta.mac = mac; meta.v6 = v6; }
      direct_counter(CounterType.packets_and_bytes) hits;
      register<bit<8>>(3) cells;
      counter(2, CounterType.packets) seen;
      meter(2, MeterType.packets) rate;
      action_selector(HashAlgorithm.identity, 8, 8) paths;
      table exact { key = { hdr.h.a: exact; } actions = { to; drop; } counters = hits; size = 3; }
      table acl { key = { hdr.h.a: ternary; hdr.h.b: range; } actions = { to; } }
      table ecmp { key = { hdr.h.a: exact; hdr.h.b: selector; } actions = { to; } implementation = paths; }
      table routes { key = { meta.v4: lpm; } actions = { to; wide; } }
      table routes6 { key = { meta.v6: lpm; } actions = { to; } }
      table fixed { key = { hdr.h.a: exact; } actions = { to; drop; } const default_action = drop(); const entries = { 1: to(1); } }`,
    ingress: `switch (hdr.h.kind) {
      0: { exact.apply(); }
      1: { acl.apply(); }
      2: { ecmp.apply(); }
      3: { std.mcast_grp = (bit<16>) hdr.h.a; }
      4: { clone(CloneType.I2E, (bit<32>) hdr.h.a); drop(); }
      5: { cells.read(hdr.h.b, (bit<32>) hdr.h.a); seen.count(1); }
      6: { rate.execute_meter((bit<32>) hdr.h.a, hdr.h.b); }
      7: { std.priority = (bit<3>) hdr.h.a; }
      8: { routes.apply(); routes6.apply(); fixed.apply(); }
    }`,
    egress: 'if (hdr.h.kind == 3 || hdr.h.kind == 4) { hdr.h.b = (bit<8>) std.egress_rid; }',
  }),
);

export function loaded(text = '', options?: SwitchOptions) {
  const device = new Switch(program, options);
  const result = device.load(text, { fileName: 's1.txt' });
  const send = (...packets: string[]) =>
    packets.flatMap((packet) =>
      device.send(0, bytes(packet)).map((sent) => `${sent.port} ${hex(sent.bytes)}`),
    );
  return { device, send, ...result };
}

export function refusal(text: string) {
  try {
    loaded(text);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return 'accepted';
}
