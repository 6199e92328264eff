/** Bounds well above real use. Past one comes a refusal, not a hang or a crash. */
export const LIMITS = {
  includeDepth: 64,
  /** Tokens that macros may produce in one program. */
  macroTokens: 2_000_000,
  /** Brackets of any kind, one inside the other. */
  nesting: 128,
  bitWidth: 65_536,
  /** Scalar fields in one value, every element of a stack counted. */
  fieldsPerValue: 65_536,
  /** IR statements after inlining. */
  statements: 2_000_000,
  tableSize: 1 << 24,
  /** Bytes in one register, counter or meter array. */
  arrayBytes: 1 << 30,
  packetBytes: 262_144,
  /** Loop iterations or parser transitions in one run of a loop or parser. */
  iterations: 1_000_000,
  /** Times that one packet and its clones go round again: resubmit, recirculate, egress clone. */
  passesPerPacket: 10_000,
  copiesPerPacket: 100_000,
} as const;
