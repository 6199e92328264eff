import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** The most memory that this process has held. On Linux, maxRSS would start from the parent's. */
export function peakMegabytes() {
  const kilobytes = existsSync(STATUS) && /^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, 'utf8'))?.[1];
  return Number(kilobytes || process.resourceUsage().maxRSS) / 1024;
}
