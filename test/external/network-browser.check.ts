import { expect, test } from 'vitest';
import { workspace } from '../cli/support.js';
import { routerSource } from '../network/support.js';
import { inBrowser } from './browser.js';

test('the report draws every node apart, marks the failed link, and plots the flow', async () => {
  const scenario = {
    version: 1,
    traffic: [{ type: 'udp', name: '<i>flow</i>', from: 'h1', to: 'h2', rate: '1Mbit/s' }],
    events: [{ type: 'down', at: '500ms', link: ['s1', 's2'] }],
  };
  const { shell, read } = workspace({ 'p.p4': routerSource(), 's.json': JSON.stringify(scenario) });
  shell(
    `"$NODE" "$CLI" net ring:5 --program p.p4 --routes 'table_add route to {ip}/32 => {port}' --scenario s.json --html r.html`,
  );
  await inBrowser(`${read('r.html')}`, async (page) => {
    const boxes = await Promise.all(
      (await page.locator('.network rect').all()).map((box) => box.boundingBox()),
    );
    const gaps = boxes.flatMap((a, index) =>
      boxes.slice(0, index).map((b) => Math.hypot(a!.x - b!.x, a!.y - b!.y)),
    );
    expect(boxes).toHaveLength(10);
    expect(Math.min(...gaps)).toBeGreaterThan(boxes[0]!.width);
    expect(await page.locator('.network path.down title').textContent()).toContain('s1 port 2 to s2 port 2');
    expect(await page.locator('.plot').textContent()).toContain('s1-s2 down');
    expect(await page.locator('body').textContent()).toContain('<i>flow</i>');
  });
}, 120_000);
