/**
 * The cost of a pipeline on an FPGA. The figures marked "fitted" come from Benáček's thesis on the P4-to-VHDL
 * compiler, which counts LUTs and registers together, as cells. docs/targets.md says how.
 */
import type { FpgaPart } from '../findings.js';
import { sum } from '../../numbers.js';
import type { Fpga } from '../targets.js';

export interface TableDesign {
  readonly name: string;
  readonly kind: 'exact' | 'prefix' | 'ternary';
  readonly keyBits: number;
  readonly dataBits: number;
  readonly entries: number;
}

/** What the cost depends on. */
export interface Design {
  readonly parsedHeaders: number;
  readonly emittedHeaders: number;
  readonly tables: readonly TableDesign[];
  /** Of fields that actions may change. */
  readonly writtenBits: number;
  /** One for each bit of an adder, comparison or hash input; a product takes its width squared. */
  readonly logicBits: number;
  readonly arrays: readonly { name: string; bits: number }[];
}

/** The largest error on a design that was not fitted is 32 %. */
export const ERROR_BAND = 0.35;

const FITTED = {
  parser: 1860,
  parsedHeader: 1060,
  deparser: 10050,
  emittedHeader: 950,
  table: 510,
  keyBit: 11.5,
  tcamBit: 0.48,
  writtenBit: 14.4,
  lutShare: 0.65,
};

const ASSUMED = {
  logicBit: 2,
  /** The share of a hash table's bits that hold entries. */
  hashFill: 0.95,
  /** A larger table of prefixes is a tree in block RAM, with a node for each entry beside the entry. */
  prefixesInTcam: 512,
  /** Anything smaller lies in LUTs, 32 bits to a cell. */
  smallestBlockBits: 2048,
};

export function partsOf(design: Design, fpga: Fpga): FpgaPart[] {
  const part = (name: string, logic: number, memoryBits = 0): FpgaPart => {
    const inBlocks = memoryBits >= ASSUMED.smallestBlockBits;
    const cells = logic + (inBlocks ? 0 : memoryBits / 32);
    return {
      name,
      luts: Math.round(cells * FITTED.lutShare * fpga.lutFactor),
      registers: Math.round(cells * (1 - FITTED.lutShare) * fpga.registerFactor),
      bramKb: inBlocks ? Math.ceil(memoryBits / 1024 / fpga.blockKb) * fpga.blockKb : 0,
    };
  };
  const tablePart = ({ name, kind, keyBits, dataBits, entries }: TableDesign): FpgaPart => {
    const logic = FITTED.table + FITTED.keyBit * keyBits;
    if (kind === 'exact') return part(name, logic, (entries * (keyBits + dataBits)) / ASSUMED.hashFill);
    if (kind === 'prefix' && entries > ASSUMED.prefixesInTcam)
      return part(name, logic, 2 * entries * (keyBits + dataBits));
    return part(name, logic + FITTED.tcamBit * keyBits * entries, entries * dataBits);
  };
  return [
    { name: 'shell', ...fpga.shell },
    part('parser', FITTED.parser + FITTED.parsedHeader * design.parsedHeaders),
    ...design.tables.map(tablePart),
    part('actions', FITTED.writtenBit * design.writtenBits + ASSUMED.logicBit * design.logicBits),
    ...design.arrays.map(({ name, bits }) => part(name, FITTED.table, bits)),
    part('deparser', FITTED.deparser + FITTED.emittedHeader * design.emittedHeaders),
  ];
}

export const totalOf = (parts: readonly FpgaPart[]): Omit<FpgaPart, 'name'> => ({
  luts: sum(parts, (part) => part.luts),
  registers: sum(parts, (part) => part.registers),
  bramKb: sum(parts, (part) => part.bramKb),
});
