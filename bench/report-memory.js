// Loaded into a plain Node.js before the command that is measured, so it and memory.js are JavaScript.
import { writeSync } from 'node:fs';
import { peakMegabytes } from './memory.js';

process.on('exit', () => writeSync(3, String(peakMegabytes())));
