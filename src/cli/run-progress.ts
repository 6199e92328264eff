import { plural, withCommas } from '../syntax/diagnostics.js';

const [QUIET_MS, INTERVAL_MS] = [1000, 200];
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal that says how far a long run has come. */
export class ProgressLine {
  readonly #start: number;
  #due: number;
  #shown = false;

  constructor(
    private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write' | 'columns'>,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.#start = now();
    this.#due = stream.isTTY && process.env.TERM !== 'dumb' ? this.#start + QUIET_MS : Infinity;
  }

  /** `share` is 0 if the end is not known. */
  update(packets: number, share: number): void {
    const now = this.now();
    if (now < this.#due) return;
    this.#due = now + INTERVAL_MS;
    this.#shown = true;
    const rate = withCommas(Math.round((1000 * packets) / (now - this.#start)));
    const percent = share > 0 ? `${Math.min(100, Math.floor(100 * share))}%: ` : '';
    const line = `${percent}${plural(packets, 'packet')}, ${rate} a second`;
    this.stream.write(CLEAR_LINE + line.slice(0, (this.stream.columns || 80) - 1));
  }

  clear(): void {
    if (this.#shown) this.stream.write(CLEAR_LINE);
    this.#shown = false;
  }
}
