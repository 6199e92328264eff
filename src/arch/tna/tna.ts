/** The Tofino Native Architectures: up to four pipelines, each with an ingress and an egress. */
import type { Routine, Variable } from '../../ir/ir.js';
import type { Resource } from '../../ir/resources.js';
import type { CheckedProgram } from '../../semantics/program.js';
import { newVariable, type Instance } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Architecture, Build } from '../architecture.js';
import { chipOf, PORT_COUNT, type Chip } from './chip.js';
import { COUNTER_OPERATIONS } from './counters.js';
import { TofinoDatapath, type LoweredPipeline } from './datapath.js';
import { declareChipTables, declarePortMetadata } from './fixed-tables.js';
import { Gress } from './gress.js';
import { TnaLibrary } from './library.js';
import { MATH_OPERATIONS } from './math-unit.js';
import { lowerGress } from './routines.js';

const SIDES = ['ingress', 'egress'] as const;

/** The control plane knows everything by a name that starts with its pipeline's. */
function qualify(resource: Resource, pipeline: string): void {
  const { details } = resource;
  if (details?.alias) Object.assign(details, { alias: `${pipeline}.${details.alias}` });
  Object.assign(resource, { name: `${pipeline}.${resource.name}` });
}

/** Appends the pipeline's routines, whose names start with `prefix`, to `routines`. */
function lowerPipeline(
  program: CheckedProgram,
  chip: Chip,
  pipeline: Instance,
  routines: Routine[],
  prefix: string,
): LoweredPipeline {
  const { code } = program;
  const block = (name: string): Instance =>
    pipeline.arguments.get(name)?.instance ??
    fail(`this Pipeline has no '${name}'`, pipeline.at, 'include <tna.p4>');
  const blocks = SIDES.map((side) => [`${side}_parser`, side, `${side}_deparser`].map(block));
  const [ingress, egress] = SIDES.map((side, index) => {
    const [parser, control, deparser] = blocks[index];
    return new Gress(
      program,
      side,
      [control, parser, deparser].flatMap((each) => program.parametersOf(each)),
      parser.at,
    );
  });
  const firstRoutine = routines.length;
  const library = new TnaLibrary(code, chip, ingress);
  program.useLibrary(library);
  [ingress, egress].forEach((gress, index) => {
    library.gress = gress;
    const names = [`${gress.name} parser`, gress.name, `${gress.name} deparser`];
    lowerGress(program, library, blocks[index]).forEach((body, step) =>
      routines.push({ name: prefix + names[step], body }),
    );
  });

  const ghost = pipeline.arguments.get('ghost')?.instance;
  if (ghost) {
    const parameters = program.parametersOf(ghost).map(({ type, name }) => newVariable(code, type, name));
    routines.push({ name: `${prefix}ghost`, body: code.body(() => program.invoke(ghost, parameters)) });
  }
  const parser = { name: blocks[0][0].type.name, at: blocks[0][0].at };
  const portMetadata = declarePortMetadata(code, chip, parser, ingress.portMetadata);
  return { firstRoutine, ingress, egress, portMetadata, ghostAt: ghost?.at };
}

function decidingFields(pipelines: readonly LoweredPipeline[]): Build['decidedBy'] {
  const of = (side: Gress['name'], ...names: string[]): Variable[] =>
    pipelines.flatMap((pipeline) => names.map((name) => pipeline[side].field(name)));
  const [port, groups] = [of('ingress', 'ucast_egress_port'), of('ingress', 'mcast_grp_b', 'mcast_grp_a')];
  return {
    ingress: of('ingress', 'drop_ctl'),
    egress: of('egress', 'drop_ctl'),
    unicast: port,
    'no destination': port,
    multicast: groups,
    'empty multicast group': groups,
    clone: [...of('egress', 'mirror_type'), ...of('ingress', 'mirror_type')],
    resubmit: of('ingress', 'resubmit_type'),
    'second resubmit': of('ingress', 'resubmit_type'),
  };
}

function build(program: CheckedProgram, main: Instance): Build {
  const { code } = program;
  const chip = chipOf(program);
  const given = [...main.arguments.values()].flatMap((argument) => argument.instance ?? []);
  const distinct = [...new Set(given)];
  const routines: Routine[] = [];
  const lowered = distinct.map((pipeline, index) => {
    // An instance that is made in the argument list has only its type's name.
    const isAnonymous = [pipeline.type.name, main.name].includes(pipeline.name);
    const name = !isAnonymous ? pipeline.name : distinct.length > 1 ? `pipe${index}` : 'pipe';
    const firstResource = code.resources.length;
    const result = lowerPipeline(program, chip, pipeline, routines, distinct.length > 1 ? `${name}.` : '');
    for (const resource of code.resources.slice(firstResource)) qualify(resource, name);
    return result;
  });
  const tables = declareChipTables(code, chip, main.at);
  const pinned = lowered.flatMap(({ ingress, egress }) => [...ingress.pinned(), ...egress.pinned()]);
  const inOrder = given.map((pipeline) => lowered[distinct.indexOf(pipeline)]);
  return {
    pipeline: { routines, pinned, resources: code.resources, operations: code.operations },
    portCount: PORT_COUNT,
    cpuPort: chip.cpuPort,
    operations: { ...COUNTER_OPERATIONS, ...MATH_OPERATIONS },
    decidedBy: decidingFields(lowered),
    createDatapath: (chassis) => new TofinoDatapath(chassis, chip, inOrder, tables),
  };
}

export const tna: Architecture = { name: 'tna', packages: ['Switch'], build };
export const t2na: Architecture = { ...tna, name: 't2na' };
