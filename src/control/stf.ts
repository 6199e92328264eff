/** Reads STF, the test format of p4c, with the meaning that its bmv2 runner (bmv2stf.py) gives it. */
import { allOnes } from '../ir/arithmetic.js';
import { MAX_PRIORITY, type ActionCall, type Match, type Table, type TableKey } from '../ir/resources.js';
import { requireText } from '../syntax/decode.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import type { Position, SourceText } from '../syntax/source.js';
import type { TableState } from '../tables/table-state.js';
import { commandNames, runCommand } from './cli-text.js';
import type { ControlPlane } from './control-plane.js';
import { linesOf, type Line } from './line.js';
import { findNamed } from './names.js';
import { Reading, type LoadResult } from './reading.js';
import { requireUpTo, toMatch, toNumber } from './values.js';

export interface Expectation {
  readonly port: number;
  /** Hex digits that the packet starts with; `*` is any digit. */
  readonly digits: string;
  /** The packet ends with them. */
  readonly exact: boolean;
  /** The whole line, or a run of digits. */
  at(start?: number, end?: number): Position;
}

interface StfPlayer {
  /** `afterCommand`: the control plane was used since the last packet. */
  send(port: number, bytes: Uint8Array, afterCommand: boolean, at: Position): void;
  expect(expectation: Expectation): void;
}

const IGNORED = ['check_counter', 'no_packet', 'remove'];
const KEYWORDS = ['add', 'expect', 'packet', 'setdefault', 'wait', ...IGNORED];
const TOKEN = /"[^"]*"|[(),=]|:|(?:\[[^\]]*\]|[^\s(),:="])+|\S/g;
/** A name in quotes may hold this sign. */
const COMMENT = /#(?=[^"]*$)|(?<!\S)#/;
const WILDCARDS = /^0([xbo])([\da-f*]+)$/i;
const DIGIT_BITS: Record<string, number> = { x: 4, o: 3, b: 1 };

/** The runner also takes an ending of a name that does not start at a dot. */
function findLoosely<T extends { name: string }>(items: readonly T[], name: string, what: string): T {
  const endings = items.filter((item) => item.name.endsWith(name));
  return endings.length === 1 ? endings[0] : findNamed(items, name, what);
}

function findKey(keys: readonly TableKey[], written: string): TableKey {
  const name = written.replace(/\$(\d+)/, '[$1]');
  const spellings = [name, `${name}$`, `${name}.$valid$`, name.replace(/(^|\.)valid$/, '$1$$valid$$')];
  const lastWith = (test: (key: string, spelling: string) => boolean): TableKey | undefined =>
    keys.filter((key) => spellings.some((spelling) => test(key.name, spelling))).at(-1);
  return (
    lastWith((key, spelling) => key === spelling) ??
    lastWith((key, spelling) => key.endsWith(`.${spelling}`)) ??
    findNamed(keys, name, 'key')
  );
}

/** Only the digits that are written count in a ternary or LPM key, and a `*` digit does not. */
function readMatch(text: string, key: TableKey): Match {
  const [, base, digits] = WILDCARDS.exec(text) ?? [];
  if (!base || key.matchKind === 'exact' || key.matchKind === 'range') return toMatch(text, key);
  const bits = DIGIT_BITS[base.toLowerCase()];
  const value = `0${base}${digits.replaceAll('*', '0')}`;
  if (key.matchKind === 'lpm')
    return toMatch(
      { value, prefixLength: Math.min(key.width, bits * digits.replaceAll('*', '').length) },
      key,
    );
  const mask = BigInt(`0b${[...digits].map((digit) => (digit === '*' ? '0' : '1').repeat(bits)).join('')}`);
  return toMatch({ value, mask: mask & allOnes(key.width) }, key);
}

/** Reads an `add` or a `setdefault`. */
class TableStatement {
  readonly #tokens: RegExpExecArray[];
  #next = 1;
  #focus = 0;

  constructor(private readonly line: Line) {
    this.#tokens = [...line.text.matchAll(TOKEN)];
  }

  at(): Position {
    const token = this.#tokens.at(this.#focus);
    return token ? this.line.span(token.index, token[0].length) : this.line.span(this.line.span().length, 1);
  }

  run(plane: ControlPlane, isDefault: boolean): void {
    const state = plane.device.state.of(findLoosely(plane.all('table'), this.#word('a table'), 'table'));
    if (isDefault) state.setDefault(this.#call(state.table));
    else this.#add(state);
  }

  #add(state: TableState): void {
    const { keys, name } = state.table;
    const hasPriority = /^\d+$/.test(this.#peek(0) ?? '');
    if (state.layout.prioritised && !hasPriority)
      fail(
        `an entry of table '${name}' needs a priority`,
        undefined,
        'add a number after this; the highest wins',
      );
    const priority = hasPriority
      ? requireUpTo(Number(this.#word('a priority')), 'a priority', MAX_PRIORITY)
      : 0;
    const given = new Map<TableKey, Match>();
    while (this.#peek(1) === ':') {
      const key = findKey(keys, this.#word('a key'));
      given.set(key, readMatch(this.#value(), key));
    }
    const matches = keys.map(
      (key) => given.get(key) ?? toMatch(key.matchKind === 'exact' ? 0 : undefined, key),
    );
    state.add({ matches, priority, outcome: this.#call(state.table), at: this.line.span() });
  }

  /** The call ends the statement, but for a name that the entry may be given. */
  #call({ actions }: Table): ActionCall {
    const action = findLoosely(actions, this.#word('an action'), 'action');
    const given = new Map<unknown, bigint>();
    this.#require('(');
    while (this.#peek(0) !== ')') {
      if (given.size > 0) this.#require(',', " or ')'");
      const parameter = findNamed(action.parameters, this.#word("an argument or ')'"), 'argument');
      given.set(parameter, toNumber(this.#value(), parameter));
    }
    this.#require(')');
    const values = action.parameters.map(
      (parameter) =>
        given.get(parameter) ?? fail(`action '${action.name}' needs argument '${parameter.name}'`),
    );
    this.#focus = this.#next + (this.#peek(0) === '=' ? 2 : 0);
    if (this.#focus < this.#tokens.length) fail('expected the end of the line');
    this.#focus = 1;
    return { action: actions.indexOf(action), arguments: values };
  }

  #peek(ahead: number): string | undefined {
    return this.#tokens[this.#next + ahead]?.[0];
  }

  #require(mark: string, alternative = ''): void {
    this.#focus = this.#next;
    if (this.#peek(0) !== mark) fail(`expected '${mark}'${alternative}`);
    this.#next++;
  }

  #word(what: string): string {
    const word = this.#peek(0);
    this.#focus = this.#next++;
    return word && !/^[(),:=]$/.test(word) ? word.replace(/^"(.*)"$/, '$1') : fail(`expected ${what}`);
  }

  #value(): string {
    this.#require(':');
    return this.#word('a value');
  }
}

/** Reads `KEYWORD PORT DIGITS...`. Spaces between the digits mean nothing. */
function readPacket(line: Line, plane: ControlPlane, isPattern: boolean): Expectation {
  if (line.length < 2) fail('expected a port after this');
  const port = line.whole(1, 'a port');
  plane.replication.requirePort(port);
  const start = /^\s*\S+\s+\S+/.exec(line.text)![0].length;
  const data = line.text.slice(start).trimEnd();
  const exact = isPattern && data.endsWith('$');
  const written = exact ? data.slice(0, -1) : data;
  const stray = written.search(isPattern ? /[^\s\da-f*]/i : /[^\s\da-f]/i);
  if (stray >= 0) fail('expected a hex digit', line.span(start + stray, 1));
  const digits = written.replace(/\s/g, '').toLowerCase();
  const at = (first?: number, end = 0): Position => {
    const offsets = [...written.matchAll(/\S/g)].slice(first, end).map((digit) => start + digit.index);
    return offsets.length > 0 ? line.span(offsets[0], offsets.at(-1)! + 1 - offsets[0]) : line.span();
  };
  if (!isPattern && digits.length % 2 !== 0)
    fail('this packet ends in half a byte', at(digits.length - 1, digits.length));
  return { port, digits, exact, at };
}

/** Runs the statements in order. */
export function playStf(source: SourceText, plane: ControlPlane, player: StfPlayer): LoadResult {
  requireText(source, 'an STF test');
  const reading = new Reading();
  let afterCommand = false;
  for (const line of linesOf(source, COMMENT)) {
    const keyword = line.words[0].toLowerCase();
    const statement = keyword === 'add' || keyword === 'setdefault' ? new TableStatement(line) : undefined;
    try {
      if (statement) statement.run(plane, keyword === 'setdefault');
      else if (keyword === 'expect') player.expect(readPacket(line, plane, true));
      else if (keyword === 'packet') {
        const { port, digits } = readPacket(line, plane, false);
        player.send(port, Buffer.from(digits, 'hex'), afterCommand, line.span());
      } else if (IGNORED.includes(keyword))
        reading.warn(`'${keyword}' is ignored, as p4c's bmv2 runner ignores it`, () => line.at());
      else if (commandNames().includes(keyword)) runCommand(line, plane, reading, keyword);
      else if (keyword !== 'wait')
        fail(
          `no statement named '${line.words[0]}'`,
          undefined,
          suggest(keyword, [...KEYWORDS, ...commandNames()]),
        );
    } catch (error) {
      reading.refuse(error, statement?.at() ?? line.at());
    }
    if (keyword !== 'expect' && keyword !== 'wait') afterCommand = keyword !== 'packet';
  }
  return reading.finish();
}
