import { type Label, type Sideband, type Stream, simplifyLabel, sizeOf, UsageError } from "@pkg/core";
import { type BandOptions, requireLabel } from "../bands.js";
import { checkVoltages } from "../checks.js";

/** Labels given to a task in place of its input's. */
export interface PolarizationOptions extends Pick<BandOptions, "sideband"> {
  polarization?: Label<string>;
}

/** The two polarisations of a sample, seen as shape [outer, 2, inner]. */
export interface Pair {
  /** The axis of the sample that holds them. */
  axis: number;
  outer: number;
  inner: number;
  names: [string, string];
}

export function findPair(task: string, input: Stream, options: PolarizationOptions): Pair {
  checkVoltages(task, input);
  if (!input.complexData) {
    throw new UsageError(
      `${task} needs complex voltages, but its input is ${input.dtype}: use Channelize or Real2Complex first.`,
    );
  }
  const { sampleShape } = input;
  const values = requireLabel<string>(
    task,
    "polarization",
    options.polarization ?? input.polarization,
    input,
  );
  const inner = values.findIndex((name) => name !== values[0]);
  const axis = sampleShape.findIndex(
    (length, i) => length === 2 && sizeOf(sampleShape.slice(i + 1)) === inner,
  );
  const first = (element: number) => (Math.floor(element / inner) % 2 ? element - inner : element);
  if (axis < 0 || values.some((name, element) => name !== values[element === first(element) ? 0 : inner])) {
    throw new UsageError(
      `${task} needs two polarisations on an axis of their own, but samples of [${sampleShape}] have \`polarization\` ${JSON.stringify(simplifyLabel(values, sampleShape))}. Reshape or Stack them first.`,
      { option: "polarization" },
    );
  }
  const labels = { frequency: input.frequency, sideband: options.sideband ?? input.sideband };
  for (const [name, label] of Object.entries(labels)) {
    const own = label === undefined ? [] : requireLabel<number>(task, name, label, input);
    const other = own.findIndex((value, element) => value !== own[first(element)]);
    if (other >= 0) {
      throw new UsageError(
        `${task} needs both polarisations of one band, but ${values[0]} has \`${name}\` ${own[first(other)]} and ${values[inner]} has ${own[other]}.`,
        { option: name },
      );
    }
  }
  return { axis, outer: values.length / (2 * inner), inner, names: [values[0], values[inner]] };
}

/** Labels for the pair's axis. */
export function alongPair(names: readonly string[], pair: Pair, input: Stream): Label<string> {
  const trailing = input.sampleShape.slice(pair.axis + 1);
  return names.map((name) => trailing.reduce<Label<string>>((label) => [label], name));
}

export interface Feeds {
  circular: boolean;
  /** Whether the order is [Y, X] or [R, L]. */
  swapped: boolean;
  /** For each outer and inner index. A lower sideband holds the conjugate of the field. */
  sidebands: Float32Array;
}

export function readFeeds(task: string, input: Stream, pair: Pair, options: PolarizationOptions): Feeds {
  const names = pair.names.join().toUpperCase();
  if (!["X,Y", "Y,X", "L,R", "R,L"].includes(names)) {
    throw new UsageError(
      `${task} needs \`polarization\` X and Y, or L and R, not ${pair.names.join(" and ")}.`,
      {
        option: "polarization",
      },
    );
  }
  const sidebands = requireLabel<Sideband>(task, "sideband", options.sideband ?? input.sideband, input);
  return {
    circular: names.includes("L"),
    swapped: "YR".includes(names[0]),
    sidebands: Float32Array.from(
      sidebands.filter((_, element) => Math.floor(element / pair.inner) % 2 === 0),
    ),
  };
}

/** The smaller of each pair's two weights, for each of `outputs` elements made from the pair. */
export function pairWeights(weight: Float32Array, inner: number, outputs: number): Float32Array {
  const out = new Float32Array((weight.length / 2) * outputs);
  for (let from = 0, to = 0; from < weight.length; from += 2 * inner, to += outputs * inner) {
    for (let i = 0; i < inner; i++) {
      const least = Math.min(weight[from + i], weight[from + inner + i]);
      for (let output = 0; output < outputs; output++) out[to + output * inner + i] = least;
    }
  }
  return out;
}
