/** P4EMU_SCREENSHOT=docs/trace.png npm run test:browser also takes the manual's screenshot. */
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { compile, compileFile, Switch, tracePackets } from '../../src/index.js';
import { findingsPage } from '../../src/report/experiment-page.js';
import { TracePage } from '../../src/report/trace-page.js';
import { FINDINGS } from '../report/findings.js';
import { FRAMES, ROUTER, ROUTES } from '../report/router.js';
import { bytes, v1 } from '../support.js';
import { inBrowser } from './browser.js';

function pageOf(device: Switch, name: string, packets: Uint8Array[]) {
  const page = new TracePage(name);
  tracePackets(device, (trace) => page.add(trace));
  packets.forEach((packet, index) => device.send(1, packet, index * 250_000));
  return page.render(packets.length);
}

const listed = (page: Page) => page.locator('nav li:visible > button > b').allTextContents();

test('a reader finds a packet, why it was dropped, and the lines behind it', async () => {
  const device = new Switch(compileFile(ROUTER));
  device.loadFile(ROUTES);
  const look = async (page: Page) => {
    await page.click('[data-packet="3"] > button');
    expect(await page.innerText('.reason')).toMatch(
      /mark_to_drop\(std\);\s+in action Inbound.drop, after a miss in Inbound.routes\s+router.p4:44/,
    );
    expect(await page.innerText('.code .chosen')).toContain('mark_to_drop(std);');
    if (process.env.P4EMU_SCREENSHOT) await page.screenshot({ path: process.env.P4EMU_SCREENSHOT });

    await page.click('.steps a:text("routes.txt:2")');
    expect(await page.innerText('.code .chosen')).toContain('table_add routes forward 10.0.2.0/24');

    const fields = page.locator('.steps dl').first();
    expect(await fields.isVisible()).toBe(false);
    await page.click('summary:has-text("parser")');
    await page.click('[data-packet="3"] > button');
    await page.keyboard.press('ArrowDown');
    expect(await page.innerText('article h2')).toContain('Packet 4');
    expect(await fields.isVisible()).toBe(true);
    await page.click('text=Collapse all');
    expect(await fields.isVisible()).toBe(false);

    await page.selectOption('nav select', 'dropped');
    expect(await listed(page)).toEqual(['3', '5', '6', '7', '8', '9']);
    await page.fill('nav input', 'Routes hit, firewall miss');
    expect(await listed(page)).toEqual(['8']);
    await page.fill('nav input', 'nothing like this');
    expect(await page.innerText('article')).toBe('No packet to show.');
  };
  await inBrowser(pageOf(device, ROUTER, FRAMES), look, { width: 1480, height: 780 });
});

test('names and strings stay text', async () => {
  const hostile = '</script></template><img src=x onerror=alert(1)>${x}<!--';
  const source = v1({
    locals: `@name("${hostile}") action drop() { mark_to_drop(std); /* ${hostile} */ }
      @name("t${hostile}") table t { key = { hdr.h.a: exact @name("${hostile}"); } actions = { drop; } default_action = drop(); }`,
    ingress: `log_msg("${hostile}"); t.apply();`,
  });
  const device = new Switch(compile(source, { fileName: '<i>${x}.p4' }));
  await inBrowser(pageOf(device, '<i>${x}.p4', [bytes('0102')]), async (page) => {
    expect(await page.title()).toBe('Trace of <i>${x}.p4');
    const steps = await page.innerText('.steps');
    for (const start of ['log ', 'table I.t', 'key ', 'action I.']) expect(steps).toContain(start + hostile);
    expect(await page.innerText('.code .chosen')).toContain(hostile);
    expect(await page.locator('img').count()).toBe(0);
  });
});

test("an experiment's page draws its plots", async () => {
  await inBrowser(findingsPage(FINDINGS, 'p4emu experiment demo'), async (page) => {
    expect(await page.locator('.plot > svg:visible').count()).toBe(4);
    expect(await page.locator('.plot text', { hasText: '</script>${x}' }).count()).toBe(1);
  });
});
