/** The public API. What it exports keeps working in later releases, so it names each export. */

// Programs and switches
export { compile, compileFile } from './api/program.js';
export type { CompileOptions, Program } from './api/program.js';
export { Switch } from './api/switch.js';
export type {
  DigestMessage,
  EngineName,
  LogMessage,
  RaisedNotice,
  SentPacket,
  Statistics,
  SwitchOptions,
} from './api/switch.js';
export { InputError } from './syntax/diagnostics.js';
export type { Diagnostic } from './syntax/diagnostics.js';

// The control plane
export type { QueueSettings } from './control/control-plane.js';
export type { ProfileHandle } from './control/profile-handle.js';
export type { LoadResult } from './control/reading.js';
export type { CounterHandle, MeterHandle, RegisterHandle } from './control/array-handles.js';
export type {
  ActionSpec,
  Fields,
  KeySpec,
  OutcomeSpec,
  TableEntry,
  TableHandle,
} from './control/table-handle.js';
export type { FieldMatch, FieldValue } from './control/values.js';
export type { MirrorSession } from './arch/replication.js';
export type { MeterRate } from './externs/arrays.js';

// Traces
export { tracePackets } from './api/trace.js';
export type { TraceFilter } from './api/trace.js';
export type {
  PacketTrace,
  SourceLine,
  TraceCause,
  TraceEntry,
  TraceField,
  TraceOutcome,
  TraceStep,
} from './engine/interpreter/trace.js';
export { formatTrace } from './report/trace-text.js';

// Captures and frames
export { readCapture, writePcap } from './capture/memory.js';
export type { Capture, Frame, ReadCaptureOptions } from './capture/memory.js';
export { internetChecksum } from './externs/hashes.js';
export type { Address } from './network/addresses.js';
export { ethernetFrame, ipv4Frame, portStatusFrame, tcpFrame, udpFrame } from './network/frames.js';
export type { EthernetFields, Ipv4Fields, TcpFields, UdpFields } from './network/frames.js';

// Hardware budgets
export { checkTarget } from './resources/check.js';
export type { TargetProfile } from './resources/check.js';
export type { FpgaReport, TargetReport, TofinoReport, Violation } from './resources/findings.js';

// Networks
export type { Repetition } from './network/fabric.js';
export type { Flow, FlowOptions } from './network/hosts/flow.js';
export type { Host, HostOptions } from './network/hosts/host.js';
export type { Ping } from './network/hosts/ping.js';
export type { TcpOptions } from './network/hosts/tcp.js';
export type { UdpOptions } from './network/hosts/udp.js';
export type { Link, LinkOptions, Loss } from './network/link.js';
export type { NetworkSwitch, NetworkSwitchOptions, PacketGenerator } from './network/network-switch.js';
export { Network } from './network/network.js';
export type { GraphNetworkOptions, Journey, NetworkOptions, NetworkStatistics } from './network/network.js';
export type { Arrival, Drop, NetworkNode, Packet } from './network/packet.js';
export { MICROSECOND, MILLISECOND, SECOND } from './network/units.js';

// Graphs, and seeded random numbers
export { fatTreeGraph, lineGraph, randomGraph, ringGraph } from './network/graphs/generators.js';
export { Graph } from './network/graphs/graph.js';
export type { Edge } from './network/graphs/graph.js';
export { parseGraph, readGraph } from './network/graphs/read.js';
export { Random } from './externs/random.js';
