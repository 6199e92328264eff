import { expect, test } from 'vitest';
import { resourcesPage } from '../../src/report/resources-page.js';
import { checkV1, setter } from '../resources/support.js';
import { inBrowser } from './browser.js';

const NAME = '<img src=x onerror=alert(1)>';

test('the page shows the stages and the graph, and names stay text', async () => {
  const first = setter('s', 'hdr.h.a', 'hdr.h.b').replace('table', `@name("${NAME}") table`);
  const report = await checkV1(
    { locals: first + setter('t', 'hdr.h.b', 'hdr.h.c'), ingress: 's.apply(); t.apply();' },
    { stages: 1 },
  );
  await inBrowser(resourcesPage(report, NAME), async (page) => {
    expect(await page.locator('.map tbody .chip').allTextContents()).toEqual([`I.${NAME}`, 't']);
    expect(await page.locator('.map .beyond').count()).toBe(1);
    expect(await page.locator('.edge.match text').textContent()).toBe('h.b');
    const frame = (await page.locator('.graph svg').boundingBox())!;
    for (const node of await page.locator('.node').all()) {
      const { x, width } = (await node.boundingBox())!;
      expect(x >= frame.x && x + width <= frame.x + frame.width).toBe(true);
    }
    await page.locator('.map tbody .chip').last().hover();
    expect(await page.locator('.node.lit').getAttribute('data-table')).toBe('1');
  });
});
