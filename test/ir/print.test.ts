import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { printIr } from '../../src/ir/print.js';
import { v1 } from '../support.js';

test('prints resources and routines', () => {
  const locals =
    'action set(bit<8> v) { meta.b = v; exit; } table t { key = { hdr.h.a: exact; } actions = { set; } size = 4; }';
  const ingress = 'if (hdr.h.a[3:0] > 1) t.apply(); else meta.b = (hdr.h.a + 1) * 2;';
  const { resources, routines } = compile(v1({ meta: 'bit<8> b;', locals, ingress })).build.pipeline;
  expect(printIr({ resources, routines: routines.filter(({ name }) => name === 'ingress') }))
    .toMatchInlineSnapshot(`
    "table I.t[4] (bit<8> hdr.h.a: exact)

    routine ingress {
      exit: {
        control I {
          if (hdr.h.a[3:0] > 4w1) {
            apply I.t(hdr.h.a) {
              on I.set(v) {
                action I.set {
                  meta.b = v
                  leave exit
                }
              }
              on NoAction() {
                action NoAction {
                }
              }
            }
          }
          else {
            meta.b = (hdr.h.a + 8w1) * 8w2
          }
        }
      }
    }"
  `);
});
