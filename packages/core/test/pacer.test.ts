import { pacer } from "@pkg/core/format";
import { expect, test } from "vitest";

test("work that never waits still hears of an abort, and is told its reason", async () => {
  const controller = new AbortController();
  const fractions = new Set();
  const pace = pacer({ signal: controller.signal, onProgress: ({ fraction }) => fractions.add(fraction) });
  setTimeout(() => controller.abort("enough"));
  const work = async () => {
    for (;;) await pace({ fraction: 0.5 });
  };
  await expect(work()).rejects.toBe("enough");
  expect([...fractions]).toEqual([0.5]);
});
