/** Bounds well above real use. Past one comes a refusal, not a hang or a crash. */
export const LIMITS = {
  includeDepth: 64,
  /** Files included by one program, each counted every time. */
  includes: 10_000,
  /** Tokens in a program and all that it includes. */
  tokens: 2_000_000,
  /** Tokens that macros may produce in one program. */
  macroTokens: 1_000_000,
  /** Statements, expressions, types or macro calls, one inside the other. */
  nesting: 200,
  /** Statements and expressions, one inside the other, once calls are inlined. */
  inlinedNesting: 500,
  /** Statements, expressions and variables that checking or inlining goes through. */
  steps: 2_000_000,
  stringLength: 1 << 20,
  /** Errors, or warnings, reported in one run. */
  diagnostics: 50,
  bitWidth: 65_536,
  /** Scalar fields in one value, every element of a stack counted. */
  fieldsPerValue: 65_536,
  /** IR statements after inlining. */
  statements: 1_000_000,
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
