import type { Builder } from '../../ir/builder.js';
import { read } from '../../ir/expressions.js';
import type { Expression, Routine, Variable } from '../../ir/ir.js';
import { accessesIn, variablesIn } from '../../ir/walk.js';
import type { CheckedProgram } from '../../semantics/program.js';
import { fieldOf, newVariable, unknown, type Instance, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import type { Architecture } from '../architecture.js';
import type { Body } from '../traps/checks.js';
import { watchInvalidWrites } from '../traps/invalid-writes.js';
import { StaleChecksums } from '../traps/stale-checksums.js';
import { bySourceOrder, nameCalculations } from './calculations.js';
import { ROUTINES, V1Datapath } from './datapath.js';
import { V1Externs } from './externs.js';
import { trackGrowth } from './packet-length.js';
import { createRequests, STANDARD_FIELDS, type StandardFields } from './requests.js';
import { V1Traps } from './traps.js';

/** A copy of v1model.p4 may lack the others. */
const REQUIRED_FIELDS = STANDARD_FIELDS.slice(0, 5);

function standardFields(code: Builder, standard: Value, at: Position): StandardFields {
  const variableOf = (name: (typeof STANDARD_FIELDS)[number]): Variable => {
    const [variable] = variablesIn(fieldOf(standard, name)?.leaves ?? []);
    const lanes = name.endsWith('global_timestamp') ? 2 : 1;
    if (variable ? Math.ceil(variable.width / 32) !== lanes : REQUIRED_FIELDS.includes(name))
      fail(`standard_metadata_t does not have v1model's field '${name}'`, at, 'include <v1model.p4>');
    return variable ?? code.temporary(32 * lanes, name);
  };
  return Object.fromEntries(STANDARD_FIELDS.map((name) => [name, variableOf(name)])) as StandardFields;
}

/** Lowers the six blocks of a V1Switch. */
function lower(program: CheckedProgram, { arguments: given, at }: Instance) {
  const { code } = program;
  const blocks = [...given.values()].flatMap((argument) => argument.instance ?? []);
  if (blocks.length !== 6) fail('this V1Switch is not the one of v1model.p4', at);
  const [parser, verify, ingress, egress, update, deparser] = blocks;
  const [verified] = program.parametersOf(verify);
  if (verified.direction === 'in') program.warn("today's p4c needs this parameter to be inout", verified.at);
  // Traces and messages use the names that ingress gives its parameters.
  const names = program.parametersOf(ingress).map((parameter) => parameter.name);
  const [headers, metadata, standard] = program
    .parametersOf(parser)
    .slice(1, 4)
    .map(({ type }, index) => newVariable(code, type, names[index]));
  const fields = standardFields(code, standard, at);
  const requests = createRequests(code);
  const externs = new V1Externs(program, metadata, standard, fields, requests);
  program.useLibrary(externs);

  const packetOf = (block: Instance): Value => unknown(code, program.parametersOf(block)[0].type, true);
  const invoke = (block: Instance, values: Value[], error?: Variable): Body =>
    externs.lower(block === ingress, () => program.invoke(block, values, error));
  const bodies = {
    parser: invoke(parser, [packetOf(parser), headers, metadata, standard], fields.parser_error),
    verify: invoke(verify, [headers, metadata]),
    ingress: invoke(ingress, [headers, metadata, standard]),
    egress: invoke(egress, [headers, metadata, standard]),
    update: invoke(update, [headers, metadata]),
    deparser: invoke(deparser, [packetOf(deparser), headers]),
  };
  const controls = [bodies.ingress, bodies.egress].sort((a, b) => bySourceOrder(a[0], b[0]));
  nameCalculations([bodies.parser, ...controls, bodies.deparser, bodies.update, bodies.verify]);
  return { bodies, headers, metadata: [...metadata.leaves, ...standard.leaves], fields, requests, externs };
}

const isInHeader = (leaf: Expression): boolean => leaf.kind === 'read' && leaf.variable.header !== undefined;

export const v1model: Architecture = {
  name: 'v1model',
  packages: ['V1Switch'],

  build(program, main) {
    const { code } = program;
    const { at } = main;
    const { bodies, headers, metadata, fields, requests, externs } = lower(program, main);
    const { verify, update, deparser } = bodies;
    let { parser, ingress, egress } = bodies;
    const ingressAt = ingress[0].at;
    const [arrivalPort, growth] = ['$arrivalPort', '$growth'].map((name) => code.temporary(32, name));
    const egressReads = accessesIn(egress).reads;

    const traps = new V1Traps(code, fields, requests);
    if (!egressReads.has(fields.parser_error) && !accessesIn(ingress).reads.has(fields.parser_error))
      parser = traps.watchParserErrors(parser);
    parser = traps.markDecisions(parser);
    ingress = traps.markDecisions(traps.watchUndoneDrops(ingress, true));
    egress = [...traps.watchUndoneDrops(egress, false), traps.undecided(ingressAt)];
    const checksums = new StaleChecksums(code, externs.checksumUpdates, deparser);
    [ingress, egress] = [ingress, egress].map((body) => checksums.watchWrites(body));
    [parser, ingress, egress] = [parser, ingress, egress]
      .map((body) => watchInvalidWrites(code, body))
      .map((body) => (egressReads.has(fields.packet_length) ? trackGrowth(code, body, growth) : body));

    const resettable = [...metadata, ...Object.values(requests).map(read)];
    const ours = [growth, traps.decided, ...checksums.variables].map(read);
    const routines: Record<(typeof ROUTINES)[number], Body> = {
      reset: code.body(() => code.clear([...headers.leaves, ...resettable, ...ours], at)),
      // A header is not metadata, even inside the metadata's struct.
      resetMetadata: code.body(() =>
        code.clear(
          resettable.filter((leaf) => !isInHeader(leaf)),
          at,
        ),
      ),
      parser: [...parser, ...verify, ...checksums.afterParser(at)],
      ingress,
      egress,
      deparser: [...update, ...deparser, ...checksums.afterDeparser(at)],
    };

    const { requestSites } = externs;
    const variables = { ...fields, ...requests, arrivalPort, growth };
    const layout = { variables, requestSites, multicastSites: traps.multicastSites };
    const [port, group] = [[fields.egress_spec], [fields.mcast_grp]];
    return {
      pipeline: {
        routines: ROUTINES.map((name): Routine => ({ name, body: routines[name] })),
        pinned: [...Object.values(variables), ...requestSites.flatMap((site) => site.preserved)],
        resources: code.resources,
        operations: code.operations,
      },
      portCount: 512,
      decidedBy: {
        ingress: port,
        egress: port,
        unicast: port,
        multicast: group,
        'empty multicast group': group,
        'no such queue': [fields.priority],
        clone: [requests.cloneSession],
        resubmit: [requests.resubmit],
        recirculate: [requests.recirculate],
      },
      createDatapath: (chassis) => new V1Datapath(chassis, layout),
    };
  },
};
