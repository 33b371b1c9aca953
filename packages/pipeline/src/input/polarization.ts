import { type Basis, broadcastLabel, type Stream, sizeOf } from "@pkg/core";
import { counted, listed, refusal } from "../job/refusal.js";

const BASES = new Map<string, Basis>([
  ["L,R", "circular"],
  ["X,Y", "linear"],
]);

/** The basis of sorted labels, if they are a pair. */
export const basisOf = (labels: readonly string[]) => BASES.get(labels.join());

function areKnown(labels: readonly string[]): boolean {
  const kinds = [...new Set(labels)].sort();
  return Boolean(basisOf(kinds)) || (kinds.length === 1 && /^[LRXY]$/.test(kinds[0]));
}

const headerLabels = ({ polarization, sampleShape }: Stream) =>
  polarization === undefined ? undefined : broadcastLabel(polarization, sampleShape);

function spread(stream: Stream, given: readonly string[]): readonly string[] {
  const count = sizeOf(stream.sampleShape);
  const each = (pick: (place: number) => number) =>
    Array.from({ length: count }, (_, place) => given[pick(place)]);
  if (given.length === count) return given;
  if (given.length === 1) return each(() => 0);
  if (given.length !== 2 || count % 2) {
    throw refusal(
      "polarization",
      `\`polarization\` has ${counted(given.length, "label")}, but the recording has ${counted(count, "stream")}.`,
    );
  }
  const header = headerLabels(stream);
  if (header && new Set(header).size === 2) return each((place) => (header[place] === header[0] ? 0 : 1));
  const twoThreads = stream.sampleShape.length === 2 && stream.sampleShape[0] === 2;
  return each((place) => (twoThreads ? Math.floor((2 * place) / count) : place % 2));
}

/** One label for each stream of voltages, or undefined where nothing gives labels that we know. */
export function polarizationLabels(stream: Stream, given?: readonly string[]): readonly string[] | undefined {
  if (!given) {
    const header = headerLabels(stream);
    return header && areKnown(header) ? header : undefined;
  }
  if (!areKnown(given)) {
    throw refusal(
      "polarization",
      `\`polarization\` takes L and R, or X and Y, not ${listed([...new Set(given)])}.`,
    );
  }
  const labels = spread(stream, given);
  const first = labels.filter((label) => label === labels[0]).length;
  if (first !== labels.length && 2 * first !== labels.length) {
    throw refusal(
      "polarization",
      `\`polarization\` gives ${labels[0]} to ${first} of ${labels.length} streams; two polarisations need half each.`,
    );
  }
  return labels;
}

/** Which of the products of one detected channel add up to total intensity. */
export function intensityStreams(
  stream: Stream,
  channel: readonly number[],
  given?: readonly string[],
): number[] {
  const products = channel.map((_, product) => product);
  const header = headerLabels(stream);
  const labels = given ?? (header && channel.map((place) => header[place]));
  if (labels?.length === channel.length && labels.includes("I")) return [labels.indexOf("I")];
  if (channel.length <= 2) return products;
  const powers = products.filter((product) => /^([A-Z])\1$/.test(labels?.[product] ?? ""));
  if (labels?.length === channel.length && powers.length === 2) return powers;
  throw refusal(
    "polarization",
    `Each channel has ${channel.length} products, and nothing says which give total intensity:` +
      " set `polarization` to their labels, such as I,Q,U,V or AA,BB,CR,CI.",
  );
}
