// The network of a report.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PAPER, PHONE, open } from "./page.js";

const PLANT = "tests/fixtures/plant.atl";

/** What is lit up, and with which numbers. */
const marks = (part) =>
  part
    .locator(".canvas :is(.marked, .numbered)")
    .evaluateAll((all) => all.map((one) => JSON.stringify([one.classList[0], one.dataset, one.textContent])).sort());

test("a click on an attack marks it as atl does, in a copy beside the goal", async (context) => {
  const page = await open(context, PLANT);
  assert.equal(await page.locator(".network").count(), 1);
  const drawn = await marks(page.locator("#network"));
  const found = [];
  for (const goal of await page.locator("article").all()) {
    await goal.locator(".card[data-steps]").first().click();
    found.push(await marks(goal));
  }
  assert.ok(drawn.length > 0);
  assert.equal(found.filter((own) => own.join() === drawn.join()).length, 1);
  assert.deepEqual(await marks(page.locator("#network")), drawn);
});

test("pointing at a way shows its arrows, and the search finds steps", async (context) => {
  const page = await open(context, PLANT);
  await page.locator(".canvas .way", { hasText: "from_office" }).locator(".row").hover({ force: true });
  assert.equal(await page.locator(".tracing .traced").count(), 2);
  await page.locator("#network input").fill("keystrokes");
  assert.equal(await page.locator(".found .caption").textContent(), "Engineer's account");
});

test("the network stays within the page, on a phone, on paper and without scripts", async (context) => {
  for (const [options, media] of [
    [{ viewport: PHONE }, "screen"],
    [{ viewport: PAPER }, "print"],
    [{ javaScriptEnabled: false }, "screen"],
  ]) {
    const page = await open(context, PLANT, options);
    await page.emulateMedia({ media });
    const box = await page.locator(".network .canvas").boundingBox();
    assert.ok(box.height > 0 && box.x >= 0 && box.x + box.width <= page.viewportSize().width);
  }
});
