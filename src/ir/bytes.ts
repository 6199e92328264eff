/**
 * Wide values to and from bytes. This is the only module that imports bigint-buffer, and it takes the pure
 * JavaScript entry: the native addon has an unpatched overflow (CVE-2025-3194).
 */
import { toBigIntBE, toBufferBE } from 'bigint-buffer/dist/browser.js';

export const bytesToBigInt = (bytes: Uint8Array): bigint =>
  toBigIntBE(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));

/** bigint-buffer keeps the wrong end of a value that is too wide, so the value is reduced first. */
export const bigIntToBytes = (value: bigint, length: number): Uint8Array =>
  length === 0 ? new Uint8Array(0) : toBufferBE(BigInt.asUintN(8 * length, value), length);
