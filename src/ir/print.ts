/** The IR as text that reads like P4, for `check --print-ir`. */
import type { ActionBody, Expression, Label, Pipeline, Statement, StatementOf, Variable } from './ir.js';
import type { NamedField, Resource } from './resources.js';
import { forEachStatement } from './walk.js';

const listFields = (fields: readonly NamedField[]): string =>
  fields.map(({ name, width }) => `bit<${width}> ${name}`).join(', ');

function describeResource(resource: Resource): string {
  const head = `${resource.kind} ${resource.name}`;
  const size = 'size' in resource && resource.size !== undefined ? `[${resource.size}]` : '';
  switch (resource.kind) {
    case 'table':
      return `${head}${size} (${resource.keys.map((key) => `${listFields([key])}: ${key.matchKind}`).join(', ')})`;
    case 'register':
      return `${head}${size} of bit<${resource.width}>`;
    case 'counter':
    case 'meter':
      return `${head}${size} of ${resource.unit}`;
    case 'hash':
      return `${head} by ${resource.algorithm.kind}`;
    case 'digest':
      return `${head} (${listFields(resource.fields)})`;
    case 'profile':
      return head + size;
  }
}

class Printer {
  readonly lines: string[] = [];
  readonly #names = new Map<Variable | Label, string>();
  readonly #uses = new Map<string, number>();
  readonly #left = new Set<Label>();
  #indent = '';
  #states: readonly { name: string }[] = [];

  /** Inlining makes many variables of one name; the second is `name#2`. */
  #nameOf(named: Variable | Label): string {
    if (!this.#names.has(named)) {
      const name = 'purpose' in named ? named.purpose : named.name;
      const count = (this.#uses.get(name) ?? 0) + 1;
      this.#uses.set(name, count);
      this.#names.set(named, count > 1 ? `${name}#${count}` : name);
    }
    return this.#names.get(named)!;
  }

  #variables(variables: readonly Variable[]): string {
    return variables.map((variable) => this.#nameOf(variable)).join(', ');
  }

  #list(expressions: readonly Expression[]): string {
    return expressions.map((each) => this.#expression(each)).join(', ');
  }

  #operand(expression: Expression): string {
    const text = this.#expression(expression);
    return ['binary', 'compare', 'choose', 'extend', 'not'].includes(expression.kind) ? `(${text})` : text;
  }

  #expression(node: Expression): string {
    switch (node.kind) {
      case 'constant':
        return `${node.width}w${node.value < 256n ? node.value : `0x${node.value.toString(16)}`}`;
      case 'read':
        return this.#nameOf(node.variable);
      case 'not':
        return `~${this.#operand(node.operand)}`;
      case 'binary':
      case 'compare':
        return `${this.#operand(node.left)} ${node.signed ? 'signed' : ''}${node.operator} ${this.#operand(node.right)}`;
      case 'slice':
        return `${this.#operand(node.operand)}[${node.low + node.width - 1}:${node.low}]`;
      case 'extend':
        return `(${node.signed ? 'int' : 'bit'}<${node.width}>) ${this.#operand(node.operand)}`;
      case 'choose':
        return `${this.#operand(node.condition)} ? ${this.#operand(node.then)} : ${this.#operand(node.otherwise)}`;
      case 'pick':
        return `{ ${this.#list(node.options)} }[${this.#expression(node.index)}]`;
      case 'packet':
        return `packet.${node.measure}`;
    }
  }

  #line(text: string): void {
    this.lines.push(this.#indent + text);
  }

  #nest(head: string, write: () => void): void {
    const outer = this.#indent;
    this.#line(`${head} {`);
    this.#indent += '  ';
    write();
    this.#indent = outer;
    this.#line('}');
  }

  #body(head: string, body: readonly Statement[]): void {
    this.#nest(head, () => body.forEach((statement) => this.#statement(statement)));
  }

  #block({ label, callee, body }: StatementOf<'block'>): void {
    const words = [this.#left.has(label) && `${this.#nameOf(label)}:`, callee?.kind, callee?.name].filter(
      Boolean,
    );
    if (words.length > 0) this.#body(words.join(' '), body);
    else for (const statement of body) this.#statement(statement);
  }

  #machine({ states }: StatementOf<'machine'>): void {
    const outer = this.#states;
    this.#states = states;
    for (const { name, body } of states) this.#body(`state ${name}`, body);
    this.#states = outer;
  }

  #apply({ table, keys, selector, prelude, actions }: StatementOf<'apply'>): void {
    const head = `apply ${table.name}(${this.#list(keys)})${selector ? ` selecting by ${this.#expression(selector)}` : ''}`;
    if (actions.length === 0) return this.#line(head);
    const action = ({ parameters, body }: ActionBody, index: number): void =>
      this.#body(`on ${table.actions[index].name}(${this.#variables(parameters)})`, body);
    this.#nest(head, () => {
      for (const statement of prelude) this.#statement(statement);
      actions.forEach(action);
    });
  }

  #statement(node: Statement): void {
    switch (node.kind) {
      case 'branch':
        node.arms.forEach(({ condition, body }, index) =>
          this.#body(`${index > 0 ? 'else ' : ''}if (${this.#expression(condition)})`, body),
        );
        return node.otherwise.length > 0 ? this.#body('else', node.otherwise) : undefined;
      case 'block':
        return this.#block(node);
      case 'loop':
        return this.#body('loop', node.body);
      case 'machine':
        return this.#machine(node);
      case 'apply':
        return this.#apply(node);
      default:
        return this.#line(this.#simple(node));
    }
  }

  #simple(node: Exclude<Statement, { kind: 'branch' | 'block' | 'loop' | 'machine' | 'apply' }>): string {
    switch (node.kind) {
      case 'assign':
        return `${this.#nameOf(node.target)} = ${this.#expression(node.value)}`;
      case 'clear':
        return `clear ${this.#variables(node.targets)}`;
      case 'leave':
        return `leave ${this.#nameOf(node.label)}`;
      case 'goto':
        return `goto ${this.#states[node.state].name}`;
      case 'setValid':
      case 'emit':
        return `${node.kind} ${node.header.name}`;
      case 'extract':
        return `extract ${node.header.name}${node.varbitLength ? `, ${this.#expression(node.varbitLength)}` : ''}`;
      case 'peek':
        return `${this.#nameOf(node.target)} = peek ${node.target.width} bits at ${node.bitOffset}`;
      case 'advance':
        return `advance ${this.#operand(node.bytes)} bytes`;
      case 'load':
        return `${this.#nameOf(node.target)} = ${node.register.name}[${this.#expression(node.index)}]`;
      case 'store':
        return `${node.register.name}[${this.#expression(node.index)}] = ${this.#expression(node.value)}`;
      case 'hash': {
        const inputs = node.inputs.map(({ value, length }) =>
          length ? `top ${this.#operand(length)} bits of ${this.#operand(value)}` : this.#expression(value),
        );
        return `${this.#nameOf(node.target)} = hash ${node.unit.name}(${[...inputs, ...(node.withPayload ? ['payload'] : [])].join(', ')})`;
      }
      case 'extern': {
        const { name, resource, text } = node.operation;
        const given = [resource?.name, text && JSON.stringify(text), this.#list(node.arguments)].filter(
          Boolean,
        );
        return `${node.results.length > 0 ? `${this.#variables(node.results)} = ` : ''}${name}(${given.join(', ')})`;
      }
    }
  }

  routine(name: string, body: readonly Statement[]): void {
    forEachStatement(body, (statement) => statement.kind === 'leave' && this.#left.add(statement.label));
    if (this.lines.length > 0) this.lines.push('');
    this.#body(`routine ${name}`, body);
  }
}

export function printIr({ resources, routines }: Pick<Pipeline, 'resources' | 'routines'>): string {
  const printer = new Printer();
  for (const resource of resources) printer.lines.push(describeResource(resource));
  for (const { name, body } of routines) printer.routine(name, body);
  return printer.lines.join('\n');
}
