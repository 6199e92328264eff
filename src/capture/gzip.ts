import { constants, createGunzip, gunzipSync } from 'node:zlib';
import { fail } from '../syntax/diagnostics.js';
import { sourceOfChunks, type ByteSource, type ByteWindow } from './window.js';

/** Deflate expands a thousandfold at most, so this also bounds what one step can make. */
const STEP_BYTES = 32 << 10;

/** Passes if zlib only ran out of input. */
function requireCutOff(error: unknown, name: string): void {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code !== 'Z_BUF_ERROR') fail(`'${name}' cannot be unpacked as gzip: ${message}`);
}

export function gunzipWhole(packed: Uint8Array, name: string): { bytes: Uint8Array; cutOff: boolean } {
  try {
    return { bytes: gunzipSync(packed), cutOff: false };
  } catch (error) {
    requireCutOff(error, name);
    return { bytes: gunzipSync(packed, { finishFlush: constants.Z_SYNC_FLUSH }), cutOff: true };
  }
}

/** Unpacks the rest of a window, as it is asked for. */
export function gunzipping(packed: ByteWindow, name: string): ByteSource {
  // A piped stream would throw away its buffered output on an error, and with it the packets before a cut.
  async function* unpack(): AsyncGenerator<Uint8Array> {
    const inflater = createGunzip({ chunkSize: 2 * STEP_BYTES });
    const chunks: Uint8Array[] = [];
    let wake = (): void => {};
    let over = false;
    inflater.on('data', (chunk: Uint8Array) => chunks.push(chunk));
    for (const event of ['end', 'error']) {
      inflater.on(event, () => {
        over = true;
        wake();
      });
    }
    while (!over || chunks.length > 0) {
      await packed.gather(1);
      const step = packed.unread.subarray(0, STEP_BYTES);
      packed.at += step.length;
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (over) resolve();
        else if (step.length > 0) inflater.write(step, () => resolve());
        else inflater.end();
      });
      yield* chunks.splice(0);
    }
    if (inflater.errored) requireCutOff(inflater.errored, name);
    source.cutOff = inflater.errored !== null;
  }
  const source = { ...sourceOfChunks(unpack()), cutOff: false };
  return source;
}
