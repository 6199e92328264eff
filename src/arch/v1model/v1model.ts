import type { Expression, Routine, Variable } from '../../ir/ir.js';
import { read } from '../../ir/expressions.js';
import { variablesIn } from '../../ir/walk.js';
import { partsOf } from '../../semantics/layout.js';
import { fieldOf, newVariable, unknown, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Architecture } from '../architecture.js';
import { ROUTINES, STANDARD_FIELDS, V1Datapath, type StandardFields } from './datapath.js';
import { V1Externs } from './externs.js';
import { createRequests } from './requests.js';

export const v1model: Architecture = {
  name: 'v1model',
  packages: ['V1Switch'],

  build(program, main) {
    const { code } = program;
    const { at } = main;
    const blocks = [...main.arguments.values()].flatMap((argument) => argument.instance ?? []);
    if (blocks.length !== 6) fail('this V1Switch is not the one of v1model.p4', at);
    const [parser, verify, ingress, egress, update, deparser] = blocks;
    // Traces and messages use the names that ingress gives its parameters.
    const names = program.parametersOf(ingress).map((parameter) => parameter.name);
    const [packetIn, ...shared] = program.parametersOf(parser);
    const [headers, metadata, standard] = shared
      .slice(0, 3)
      .map(({ type }, index) => newVariable(code, type, names[index]));
    const missing = STANDARD_FIELDS.find(
      (name) => !partsOf(standard.type).some((field) => field.name === name),
    );
    if (missing) fail(`standard_metadata_t has no field '${missing}'`, at, 'include <v1model.p4>');
    const variableOf = (name: string): Variable => [...variablesIn(fieldOf(standard, name)!.leaves)][0];
    const fields = Object.fromEntries(
      STANDARD_FIELDS.map((name) => [name, variableOf(name)]),
    ) as StandardFields;

    const requests = createRequests(code);
    const externs = new V1Externs(program, metadata, standard, requests);
    program.useLibrary(externs);
    const packetOf = (type: Value['type']): Value => unknown(code, type, true);
    const allMetadata: Expression[] = [
      ...metadata.leaves,
      ...standard.leaves,
      ...Object.values(requests).map(read),
    ];
    const bodies: Record<(typeof ROUTINES)[number], () => void> = {
      reset: () => code.clear([...headers.leaves, ...allMetadata], at),
      resetMetadata: () => code.clear(allMetadata, at),
      parser() {
        program.invoke(parser, [packetOf(packetIn.type), headers, metadata, standard], fields.parser_error);
        program.invoke(verify, [headers, metadata]);
      },
      ingress: () => program.invoke(ingress, [headers, metadata, standard]),
      egress: () => program.invoke(egress, [headers, metadata, standard]),
      deparser() {
        program.invoke(update, [headers, metadata]);
        program.invoke(deparser, [packetOf(program.parametersOf(deparser)[0].type), headers]);
      },
    };
    const routines = ROUTINES.map((name): Routine => ({ name, body: code.body(bodies[name]) }));

    const { fieldLists } = externs;
    const pinned = [...Object.values(fields), ...Object.values(requests), ...fieldLists.flat()];
    return {
      pipeline: { routines, pinned, resources: code.resources, operations: code.operations },
      portCount: 512,
      decidedBy: {
        ingress: [fields.egress_spec],
        egress: [fields.egress_spec],
        unicast: [fields.egress_spec],
        multicast: [fields.mcast_grp],
        'empty multicast group': [fields.mcast_grp],
        clone: [requests.cloneSession],
        resubmit: [requests.resubmit],
        recirculate: [requests.recirculate],
      },
      createDatapath: (chassis) => new V1Datapath(chassis, fields, requests, fieldLists),
    };
  },
};
