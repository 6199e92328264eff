// These checks need Chromium or tshark, so `npm test` leaves them out.
import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { include: ['test/external/*.check.ts'], testTimeout: 120_000 } });
