/** The commands for registers, counters, meters and hashes. */
import type { MeterRate } from '../../externs/arrays.js';
import { fail, suggest } from '../../syntax/diagnostics.js';
import type { Line } from '../line.js';
import { toNumber, twosComplement } from '../values.js';
import type { Command, Commands } from './command.js';
import { printing } from './dumps.js';

const MICROSECONDS = 1e6;

const indexAt = (line: Line): number => line.whole(2, 'an index');

function readRate(line: Line, index: number): MeterRate {
  const word = line.word(index);
  const [, rate, burst] = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?):(\d+)$/i.exec(word) ?? [];
  if (!burst)
    fail(
      `'${word}' is not a rate`,
      undefined,
      'write RATE:BURST, with the rate in packets or bytes a microsecond',
    );
  return { perSecond: rounded(Number(rate) * MICROSECONDS), burst: Number(burst) };
}

/** Takes off the error that scaling adds to a decimal fraction. */
const rounded = (value: number): number => Number(value.toPrecision(15));

function readRates(line: Line, index: number): { committed: MeterRate; peak: MeterRate } {
  const rates = { committed: readRate(line, index), peak: readRate(line, index + 1) };
  line.focus(2, line.length);
  return rates;
}

function readFlag(line: Line, index: number): boolean {
  const word = line.word(index);
  if (/^(true|false|\d+)$/i.test(word)) return !/^(false|0+)$/i.test(word);
  fail(`'${word}' is neither true nor false`);
}

const setCrc =
  (width: number): Command =>
  (line, plane) => {
    const name = line.word(1);
    const units = plane
      .all('hash')
      .filter(
        ({ configurable, algorithm }) =>
          configurable && algorithm.kind === 'crc' && algorithm.width === width,
      );
    // One call in an action becomes several wherever that action is used.
    const named = units.filter((unit) => unit.name === name);
    if (named.length === 0) {
      const hint = suggest(
        name,
        units.map((unit) => unit.name),
      );
      fail(`no crc${width}_custom calculation named '${name}'`, undefined, hint);
    }
    const number = (index: number, field: string): bigint =>
      toNumber(line.word(index), { name: field, width });
    const parameters = {
      width,
      polynomial: number(2, 'polynomial'),
      initial: number(3, 'initial remainder'),
      finalXor: number(4, 'final xor'),
      reflectInput: readFlag(line, 5),
      reflectOutput: readFlag(line, 6),
    };
    for (const unit of named) plane.device.state.of(unit).configure(parameters);
  };

const CRC_ARGUMENTS = 'CALCULATION POLYNOMIAL INITIAL FINAL_XOR REFLECT_DATA REFLECT_REMAINDER';

export const EXTERN_COMMANDS: Commands = {
  'register_read REGISTER [INDEX]': printing((line, plane) => {
    const name = line.word(1);
    const register = plane.register(name);
    if (line.length > 2) return [`${name}[${indexAt(line)}]= ${register.read(indexAt(line))}`];
    return [
      `${name}= ${Array.from({ length: register.size }, (_, index) => register.read(index)).join(', ')}`,
    ];
  }),
  'register_write REGISTER INDEX VALUE'(line, plane) {
    const register = plane.find('register', line.word(1));
    const word = line.word(3);
    const value = toNumber(
      /^-\d+$/.test(word) ? twosComplement(BigInt(word), register.width) : word,
      register,
    );
    plane.register(register.name).write(indexAt(line), value);
  },
  'register_reset REGISTER': (line, plane) => plane.register(line.word(1)).reset(),

  'counter_read COUNTER INDEX': printing((line, plane) => {
    const name = line.word(1);
    const { packets, bytes } = plane.counter(name).read(indexAt(line));
    return [`${name}[${indexAt(line)}]= (${bytes} bytes, ${packets} packets)`];
  }),
  'counter_write COUNTER INDEX PACKETS BYTES'(line, plane) {
    const counter = plane.counter(line.word(1));
    const counts = { packets: line.whole(3, 'a count'), bytes: line.whole(4, 'a count') };
    counter.write(indexAt(line), counts);
  },
  'counter_reset COUNTER': (line, plane) => plane.counter(line.word(1)).reset(),

  'meter_array_set_rates METER RATE:BURST RATE:BURST': (line, plane) =>
    plane.meter(line.word(1)).setRates(readRates(line, 2)),
  'meter_set_rates METER INDEX RATE:BURST RATE:BURST'(line, plane) {
    const [meter, index] = [plane.meter(line.word(1)), indexAt(line)];
    meter.setRates(readRates(line, 3), index);
  },
  'meter_get_rates METER INDEX': printing((line, plane) => {
    const rates = plane.meter(line.word(1)).rates(indexAt(line));
    if (!rates) return ['WARNING: expected 2 rates but only received 0'];
    return [rates.committed, rates.peak].map(({ perSecond, burst }, index) => {
      const rate = rounded(perSecond / MICROSECONDS);
      return `${index}: info rate = ${Number.isInteger(rate) ? rate.toFixed(1) : rate}, burst size = ${burst}`;
    });
  }),

  [`set_crc16_parameters ${CRC_ARGUMENTS}`]: setCrc(16),
  [`set_crc32_parameters ${CRC_ARGUMENTS}`]: setCrc(32),
};
