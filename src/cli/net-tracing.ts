import { tracePackets } from '../api/trace.js';
import type { Drop, Packet } from '../network/packet.js';
import type { ScenarioRun } from '../network/scenarios/run.js';
import { causeContext, causeText, placeName } from '../report/trace-rows.js';
import { formatTrace } from '../report/trace-text.js';

/** Tracing is slow, so past this many passes through switches a lost ping gets a reason but no statement. */
const MAX_TRACED_PASSES = 2000;

/**
 * Runs pings on the tracer, and with `show`, every packet. Returns what tells the statement that dropped a ping.
 */
export function traceRun(
  run: ScenarioRun,
  show?: (text: string) => void,
): (drop: Drop) => string | undefined {
  const causes = new WeakMap<Packet, Map<string, string>>();
  let passesLeft = MAX_TRACED_PASSES;
  for (const target of show || run.hasPings ? run.network.switches : []) {
    const underWay = new Map<number, Packet>();
    tracePackets(
      target,
      (trace) => {
        const found = new Map<string, string>();
        for (const outcome of trace.outcomes) {
          if (outcome.kind !== 'drop' || !outcome.cause) continue;
          const { cause } = outcome;
          const statement = `${causeText(cause)}${cause.at ? ` (${placeName(cause.at)})` : ''}`;
          found.set(outcome.reason, [statement, causeContext(cause)].filter(Boolean).join(' '));
        }
        causes.set(underWay.get(trace.packet)!, found);
        underWay.delete(trace.packet);
        show?.(`${target.name}: ${formatTrace(trace)}\n`);
      },
      (arrival) => {
        const packet = target.device.chassis.tag as Packet;
        const isWanted = show !== undefined || (run.pingIds.has(packet.id) && passesLeft-- > 0);
        if (isWanted) underWay.set(arrival.packet, packet);
        return isWanted;
      },
    );
  }
  return ({ packet, reason }) => causes.get(packet)?.get(reason);
}
