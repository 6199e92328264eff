/** Reads the runtime JSON of the P4 tutorials, which stands for P4Runtime writes. */
import type { Node } from 'jsonc-parser';
import { MAX_SESSION, type Replica } from '../arch/replication.js';
import {
  MAX_PRIORITY,
  type ActionCall,
  type Match,
  type NamedField,
  type Table,
  type TableKey,
} from '../ir/resources.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import { parseJson } from '../syntax/json.js';
import type { Position, SourceText } from '../syntax/source.js';
import type { ControlPlane } from './control-plane.js';
import { findNamed } from './names.js';
import { Reading, type LoadResult } from './reading.js';
import {
  requireUpTo,
  toMatch,
  toNumber,
  twosComplement,
  type FieldMatch,
  type FieldValue,
} from './values.js';

/** The properties of an object. Each node holds the name and the value. */
type Properties = Map<string, Node>;

const SECTIONS = ['table_entries', 'multicast_group_entries', 'clone_session_entries'] as const;
const TOP_KEYS = [...SECTIONS, 'target', 'p4info', 'bmv2_json'];
const ENTRY_KEYS = ['table', 'match', 'action_name', 'action_params', 'priority', 'default_action'];
/** JSON has no comments, so people write them as properties. */
const REMARK = /^[^a-z]|comment|description|note/i;
const PAIRS: Record<string, string | undefined> = { lpm: '[VALUE, LENGTH]', range: '[LOW, HIGH]' };

/** bmv2's P4Runtime server keeps the replicas of a clone session in a multicast group from here up. */
const SESSION_GROUPS = MAX_SESSION + 1;

class RuntimeJson {
  readonly #reading = new Reading();
  /** The node that was read last, which an error is about. */
  #focus: Node;

  constructor(
    private readonly source: SourceText,
    private readonly plane: ControlPlane,
  ) {
    this.#focus = parseJson(source, { hasLazyItems: true });
  }

  load(): LoadResult {
    const readers = {
      table_entries: (node: Node) => this.#tableEntry(node),
      multicast_group_entries: (node: Node) => this.#multicastGroup(node),
      clone_session_entries: (node: Node) => this.#cloneSession(node),
    };
    this.#attempt(this.#focus, (root) => {
      const top = this.#object(root);
      if (top.size > 0 && !TOP_KEYS.some((key) => top.has(key))) {
        this.#focus = root;
        fail('this JSON holds no entries', undefined, "expected an object with 'table_entries'");
      }
      this.#object(root, TOP_KEYS);
      for (const section of SECTIONS) {
        const list = this.#optional(top, section);
        for (const item of list ? this.#list(list) : []) this.#attempt(item, readers[section]);
      }
    });
    return this.#reading.finish();
  }

  #attempt(node: Node, read: (node: Node) => void): void {
    try {
      read(node);
    } catch (error) {
      this.#reading.refuse(error, this.#at());
    }
  }

  readonly #at = (): Position => ({
    source: this.source,
    offset: this.#focus.offset,
    length: this.#focus.length,
  });

  #tableEntry(node: Node): void {
    const entry = this.#object(node, ENTRY_KEYS);
    const nameNode = this.#required(node, entry, 'table');
    const state = this.plane.table(this.#string(nameNode));
    const { table } = state;
    const outcome = table.isValueSet ? table.defaultCall : this.#call(node, entry, table);
    if (this.#optional(entry, 'default_action')?.value) return state.setDefault(outcome);

    const match = this.#optional(entry, 'match');
    const given = this.#fields(match, table.keys, 'key');
    const matches = table.keys.map((key) => {
      this.#focus = given.get(key) ?? match ?? node;
      return given.has(key) ? this.#match(given.get(key)!, key) : toMatch(undefined, key);
    });
    const rank = this.#optional(entry, 'priority');
    const priority = rank ? this.#whole(rank, 'a priority', MAX_PRIORITY) : 0;
    if (state.layout.prioritised && priority === 0 && !table.isValueSet) {
      this.#focus = rank ?? nameNode;
      fail(
        `an entry of table '${table.name}' needs a priority`,
        undefined,
        'give it a "priority" of 1 or more; the highest wins',
      );
    }
    this.#focus = node;
    const at = this.#at();
    this.#focus = match ?? node;
    state.add({ matches, priority, outcome, at });
  }

  #call(node: Node, entry: Properties, { actions }: Table): ActionCall {
    const nameNode = this.#required(node, entry, 'action_name');
    const action = findNamed(actions, this.#string(nameNode), 'action');
    const list = this.#optional(entry, 'action_params');
    const given = this.#fields(list, action.parameters, 'argument');
    const values = action.parameters.map((field) => {
      this.#focus = list ?? nameNode;
      const value = given.get(field) ?? fail(`action '${action.name}' needs argument '${field.name}'`);
      return toNumber(this.#value(value, field), field);
    });
    return { action: actions.indexOf(action), arguments: values };
  }

  #match(node: Node, key: TableKey): Match {
    const { name, matchKind } = key;
    const items = node.type === 'array' ? node.children! : [node];
    if (items.length === 1) return toMatch(this.#value(items[0], key), key);
    if (items.length !== 2 || matchKind === 'exact') {
      const spelling = matchKind === 'exact' ? 'one value' : (PAIRS[matchKind] ?? '[VALUE, MASK]');
      fail(`key '${name}' is matched by '${matchKind}'`, undefined, `write ${spelling}`);
    }
    const value = this.#value(items[0], key);
    const pair: FieldMatch =
      matchKind === 'lpm'
        ? { value, prefixLength: this.#whole(items[1], 'a prefix length', key.width) }
        : matchKind === 'range'
          ? { low: value, high: this.#value(items[1], key) }
          : { value, mask: this.#value(items[1], key) };
    this.#focus = node;
    // P4Runtime refuses such bits.
    return toMatch(pair, key, (message, network) => {
      this.#focus = items[0];
      fail(message, undefined, `write ${network}`);
    });
  }

  #multicastGroup(node: Node): void {
    const entry = this.#object(node, ['multicast_group_id', 'replicas']);
    const replicas = this.#replicas(this.#required(node, entry, 'replicas'));
    const group = this.#whole(this.#required(node, entry, 'multicast_group_id'), 'a multicast group', 0xffff);
    this.plane.replication.setGroup(group, replicas);
  }

  #cloneSession(node: Node): void {
    const entry = this.#object(node, ['clone_session_id', 'replicas', 'packet_length_bytes']);
    const replicas = this.#replicas(this.#required(node, entry, 'replicas'));
    const id = this.#whole(this.#required(node, entry, 'clone_session_id'), 'a clone session', MAX_SESSION);
    const length = this.#optional(entry, 'packet_length_bytes');
    const maxLength = (length && this.#whole(length, 'a length', MAX_PRIORITY)) || undefined;
    this.plane.replication.setGroup(SESSION_GROUPS + id, replicas);
    this.plane.replication.setSession(id, { group: SESSION_GROUPS + id, maxLength });
  }

  #replicas(list: Node): Replica[] {
    return this.#list(list).map((node) => {
      const replica = this.#object(node, ['egress_port', 'instance']);
      const instance = this.#optional(replica, 'instance');
      return {
        port: this.#whole(
          this.#required(node, replica, 'egress_port'),
          'a port',
          this.plane.replication.portCount - 1,
        ),
        instance: instance ? this.#whole(instance, 'an instance', 0xffff) : 0,
      };
    });
  }

  /** The values of an object whose names are fields. */
  #fields<F extends NamedField>(node: Node | undefined, fields: readonly F[], what: string): Map<F, Node> {
    const values = new Map<F, Node>();
    for (const [name, property] of node ? this.#object(node) : []) {
      this.#focus = property.children![0];
      values.set(findNamed(fields, name, what), property.children![1]);
    }
    return values;
  }

  /** The tutorials ignore a name that they do not know, so one that is not `known` only gets a warning. */
  #object(node: Node, known?: readonly string[]): Properties {
    this.#expect(node, 'object', 'an object');
    const properties: Properties = new Map();
    for (const property of node.children!) {
      const name = property.children![0].value as string;
      properties.set(name, property);
      if (!known || known.includes(name) || REMARK.test(name)) continue;
      this.#focus = property.children![0];
      this.#reading.warn(`'${name}' means nothing here, so it is ignored`, this.#at, suggest(name, known));
    }
    return properties;
  }

  #optional(properties: Properties, name: string): Node | undefined {
    const value = properties.get(name)?.children![1];
    return value && value.type !== 'null' ? (this.#focus = value) : undefined;
  }

  #required(owner: Node, properties: Properties, name: string): Node {
    this.#focus = owner;
    return this.#optional(properties, name) ?? fail(`this object needs "${name}"`);
  }

  #expect(node: Node, type: Node['type'], what: string): Node {
    this.#focus = node;
    return node.type === type ? node : fail(`expected ${what}`);
  }

  #list(node: Node): Node[] {
    return this.#expect(node, 'array', 'a list').children!;
  }

  #string(node: Node): string {
    return this.#expect(node, 'string', 'a name in quotes').value as string;
  }

  #whole(node: Node, what: string, max: number): number {
    this.#focus = node;
    return requireUpTo(node.value as number, what, max);
  }

  /** A number is read from its text, which may have more digits than a double holds. */
  #value(node: Node, { width }: NamedField): FieldValue {
    this.#focus = node;
    if (node.children?.length === 1 && node.type === 'array') node = node.children[0];
    if (node.type === 'string' || node.type === 'boolean') return node.value as string | boolean;
    const text = this.source.text.slice(node.offset, node.offset + node.length).replace(/\.0+$/, '');
    if (!/^-?\d+$/.test(text)) fail('expected a whole number, or an address in quotes');
    return twosComplement(BigInt(text), width);
  }
}

export const loadRuntimeJson = (source: SourceText, plane: ControlPlane): LoadResult =>
  new RuntimeJson(source, plane).load();
