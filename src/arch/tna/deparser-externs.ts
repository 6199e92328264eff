/** Mirror, Resubmit and Digest. Each acts only if the control has set its type in the deparser's metadata. */
import { allOf, equals, not, read, resize, TRUE, word } from '../../ir/expressions.js';
import type { ExternCall } from '../../semantics/library.js';
import { zeroOf, type Instance, type Value } from '../../semantics/values.js';
import { fail, plural } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import { namedFields } from '../lowering.js';
import { fieldsOf, numberGiven, packedBytes, type Declarations, type Lowering } from './extern.js';
import type { CopyRequest } from './gress.js';

function whenAsked(lowering: Lowering, { instance, at }: ExternCall, field: string, act: () => void): void {
  const { code, chip, gress } = lowering;
  if (gress.name === 'egress' && field !== 'mirror_type')
    fail(`only the ingress deparser can use a ${instance!.type.name}`, at);
  const type = read(gress.field(field));
  const own = numberGiven(instance!, field);
  // Tofino 1 has no flag for ingress mirroring; there, type 0 means none.
  const zeroIsNone = field === 'mirror_type' && gress.name === 'ingress' && chip.generation === 1;
  const asked = zeroIsNone ? not(equals(type, 0)) : read(gress.assigned(field));
  gress.deparserActs = true;
  code.when(allOf([asked, own === undefined ? TRUE : equals(type, own)]), at, act);
}

function request(
  { code }: Lowering,
  { chosen, headers }: CopyRequest,
  data: Value | undefined,
  at: Position,
): void {
  const bytes = data ? packedBytes(data, at) : resize(TRUE, 0);
  const header = code.temporary(bytes.width, `${chosen.name}Header`);
  code.assign(read(header), bytes, at);
  code.assign(read(chosen), word(headers.push(header)), at);
}

export const DEPARSER_EXTERNS: Declarations = {
  Mirror: (_instance, lowering) => ({
    methods: {
      emit(call) {
        const [session, data] = call.arguments;
        const { code, gress } = lowering;
        whenAsked(lowering, call, 'mirror_type', () => {
          code.assign(read(gress.mirrorSession), resize(session!.leaves[0], 32), call.at);
          request(lowering, gress.mirror, data, call.at);
        });
      },
    },
  }),

  Resubmit: (_instance, lowering) => ({
    methods: {
      emit(call) {
        const [data] = call.arguments;
        const { chip, gress } = lowering;
        const bytes = data ? packedBytes(data, call.at).width / 8 : 0;
        if (bytes > chip.usableMetadataBytes)
          fail(
            `a resubmit carries at most ${plural(chip.usableMetadataBytes, 'byte')}, not ${bytes}`,
            call.at,
          );
        whenAsked(lowering, call, 'resubmit_type', () => request(lowering, gress.resubmit, data, call.at));
      },
    },
  }),

  Digest({ name, type, at }: Instance, lowering) {
    const { code } = lowering;
    const resource = code.resource('digest', {
      name,
      at,
      fields: namedFields(zeroOf(type.typeArguments[0]), at),
    });
    const pack = (call: ExternCall): void =>
      whenAsked(lowering, call, 'digest_type', () =>
        code.call({ name: 'digest', resource, at: call.at }, fieldsOf(call.arguments[0]!, call.at)),
      );
    return { resource, methods: { pack } };
  },
};
