import { setFlagsFromString } from 'node:v8';

/**
 * Lets V8 inline a program's routines into the loop over the packets, which saves about 20 ns a packet. Call it
 * just before the packets flow: Node's own modules load more slowly once a flag has changed.
 */
export function tuneForPackets(): void {
  setFlagsFromString('--max-inlined-bytecode-size=3000');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=8000');
}
