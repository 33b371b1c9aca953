import { UsageError } from "@pkg/core";
import type { SegmentHeader } from "./segment.js";

/** Writers cut names to 9 or 10 characters. */
const SHORTEST_CUT = 9;
const MOST_NAMES_SHOWN = 20;

/** Writers and users differ on whether a name starts with PSR, J or B. */
const keyOf = (name: string) =>
  name
    .trim()
    .replace(/\u2212/g, "-")
    .replace(/^(?:PSR[\s_]*)?(?:[JB](?=\d))?/i, "");

/** A name cut short counts as the longer one when the spin frequency agrees. Each group starts with its fullest name. */
export function groupByPulsar<Item extends SegmentHeader>(items: readonly Item[]): Item[][] {
  const groups = new Map<string, Item[]>();
  const byCutName = new Map<string, Item[][]>();
  for (const item of items.toSorted((a, b) => keyOf(b.source).length - keyOf(a.source).length)) {
    const key = keyOf(item.source);
    const longer = item.source.length >= SHORTEST_CUT ? byCutName.get(key) : undefined;
    const group =
      longer?.find(([first]) => Math.abs(first.f0.cycle / item.f0.cycle - 1) < 1e-4) ?? groups.get(key);
    if (group) {
      group.push(item);
      continue;
    }
    const fresh = [item];
    groups.set(key, fresh);
    for (let length = SHORTEST_CUT - 1; length <= SHORTEST_CUT + 1 && length < key.length; length++) {
      const cut = key.slice(0, length);
      byCutName
        .set(cut, byCutName.get(cut) ?? [])
        .get(cut)
        ?.push(fresh);
    }
  }
  return [...groups.values()];
}

export function listNames(groups: readonly SegmentHeader[][]): string {
  const names = groups.map(([first]) => first.source).sort();
  const more = names.length - MOST_NAMES_SHOWN;
  return names.slice(0, MOST_NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export function choosePulsar<Item extends SegmentHeader>(
  items: readonly Item[],
  pulsar: string | undefined,
  file: string,
): Item[] {
  const groups = groupByPulsar(items);
  const option = { option: "pulsar" };
  if (pulsar === undefined) {
    if (groups.length === 1) return groups[0];
    throw new UsageError(
      `${file} has ${groups.length} pulsars: ${listNames(groups)}. Choose one with \`pulsar\`.`,
      option,
    );
  }
  // Case comes second: in a globular cluster, pulsars A and a(a) differ.
  for (const fold of [keyOf, (name: string) => keyOf(name).toUpperCase()]) {
    const found = groups.filter(([first]) => fold(first.source) === fold(pulsar));
    if (found.length === 1) return found[0];
  }
  throw new UsageError(`${file} has no \`pulsar\` "${pulsar}", only ${listNames(groups)}.`, option);
}
