import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { expect } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const path = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error(`these checks need one of ${NAMES.join(', ')} on PATH`);
  return path;
}

/** Opens a report in Chromium. The check fails if the page logs an error, opens a dialog or asks for a file. */
export async function inBrowser(
  html: string,
  look: (page: Page) => Promise<unknown>,
  { dark = false, width = 1280, height = 800 } = {},
) {
  const browser = await chromium.launch({ executablePath: findChromium() });
  try {
    const page = await browser.newPage({
      viewport: { width, height },
      colorScheme: dark ? 'dark' : 'light',
      offline: true,
    });
    const faults: string[] = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => faults.push(`asked for ${request.url()}`));
    page.on('dialog', (dialog) => {
      faults.push(`opened a dialog: ${dialog.message()}`);
      void dialog.dismiss();
    });
    await page.setContent(html);
    await look(page);
    expect(faults).toEqual([]);
  } finally {
    await browser.close();
  }
}
