export interface Variable {
  readonly id: number;
  /** The path in the source, such as `hdr.ipv4.ttl`. */
  readonly name: string;
  readonly width: number;
  /** Made by the compiler; the source has no name for it. */
  readonly temporary: boolean;
  readonly signed?: boolean;
  /** The names of the values of a bool, enum or error. */
  readonly labels?: ReadonlyMap<string, bigint>;
  /** The header that this is a field or the validity bit of. */
  header?: Header;
}

/** The name of the last field of a header that does not end on a byte. The source has no such field. */
export const PADDING = '$padding';

export interface HeaderField {
  readonly name: string;
  /** A varbit keeps its bits at the top of this variable, with zeros below. */
  readonly variable: Variable;
  /** Of a varbit: how many bits it holds. */
  readonly length?: Variable;
}

/** `valid` only becomes 1 through `extract`, `setValid` or a copy of every field. */
export interface Header {
  readonly name: string;
  readonly typeName: string;
  readonly valid: Variable;
  readonly fields: readonly HeaderField[];
  /** Scratch space for an engine: where in the packet the header was extracted. */
  readonly origin: Variable;
  /** The other members of its union. */
  siblings: readonly Header[];
}
