/** From a file's bytes to its text, whatever editor saved it. */
import { fail } from './diagnostics.js';

const SAMPLE_BYTES = 4096;

/** Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
function utf16Of(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zeros = [0, 0];
  const length = Math.min(bytes.length, SAMPLE_BYTES);
  for (let index = 0; index < length; index++) if (bytes[index] === 0) zeros[index & 1]++;
  const [even, odd] = zeros;
  if (odd > length / 8 && odd > 4 * even) return 'utf-16le';
  return even > length / 8 && even > 4 * odd ? 'utf-16be' : undefined;
}

function decode(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder('latin1').decode(bytes.subarray(hasMark ? 3 : 0));
  }
}

/** Drops a byte-order mark, and turns CRLF and CR into LF. */
export const normalizeText = (text: string): string => text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');

/** Takes UTF-8, UTF-16 in either byte order, and Latin-1. */
export const decodeText = (bytes: Uint8Array): string => normalizeText(decode(bytes));

/** The magic numbers of pcap and pcapng, as they read once they are decoded as text. */
const CAPTURE = /^(?:\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|M<\xb2\xa1|\xa1\xb2<M|\n{3}[^]{3,4}(?:M<\+.|.\+<M))/;

const CONTROL = /(?!\s)\p{Cc}/u;
/** A text file may hold a few, which its reader points at. */
const STRAY_CONTROLS = 16;

/** `wanted` is what the file was given as, such as "a P4 program". */
export function requireText({ name, text }: { name: string; text: string }, wanted: string): void {
  if (CAPTURE.test(text))
    fail(`${name} is a packet capture, not ${wanted}`, undefined, 'a capture goes after -i');
  const sample = text.slice(0, SAMPLE_BYTES);
  if (sample.includes('\0') && sample.split(CONTROL).length > STRAY_CONTROLS)
    fail(`${name} is a binary file, not ${wanted}`);
}
