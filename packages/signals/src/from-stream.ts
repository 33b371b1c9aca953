import { broadcastLabel, type ComplexDType, type RealDType, Stream, UsageError } from "@pkg/core";
import { ChangeSampleShape, centreFrequencies, getItem, Real2Complex, reshape } from "@pkg/tasks";
import { BasebandSignal, DualPolarizationSignal, FEEDS } from "./baseband-signal.js";
import { FullStokesSignal, IntensitySignal } from "./intensity-signal.js";
import { Signal } from "./signal.js";
import { ToUpperSideband } from "./streams/elementwise.js";

/** Channels whose spacing is within this share of their width are adjacent. */
const SPACING_TOLERANCE = 1e-6;

/** Complex upper-sideband voltages of the same bands. */
function toBaseband(stream: Stream): Stream {
  if (stream.sideband === undefined) {
    throw new UsageError("Voltages need `sideband` to become a signal: set it with SetAttribute.", {
      option: "sideband",
    });
  }
  const complex = stream.complexData ? stream : new Real2Complex(stream as Stream<RealDType>);
  return complex.sideband === 1 ? complex : new ToUpperSideband(complex as Stream<ComplexDType>);
}

/** The distinct polarisations, in the order that the signal classes promise. */
function orderPolarizations(names: readonly string[]): readonly string[] {
  const distinct = [...new Set(names)];
  const known: (readonly string[])[] = [FEEDS.linear, FEEDS.circular, ["I", "Q", "U", "V"]];
  return (
    known.find((set) => set.length === distinct.length && set.every((name) => distinct.includes(name))) ??
    distinct
  );
}

function checkAdjacent(freqs: readonly number[], width: number | undefined): number {
  if (width === undefined) {
    throw new UsageError("One channel of powers needs `meta.channelWidth` to become a signal.", {
      option: "meta",
    });
  }
  const gap = freqs.findIndex(
    (freq, i) => i > 0 && Math.abs((freq - freqs[i - 1]) / width - 1) > SPACING_TOLERANCE,
  );
  if (gap > 0) {
    throw new UsageError(
      `A signal's channels are adjacent, but these are ${width} Hz wide and have centres at ${freqs[gap - 1]} and ${freqs[gap]} Hz. Take adjacent ones with GetItem, or ask for a plain Signal.`,
      { option: "frequency" },
    );
  }
  return width;
}

/** The stream with samples of [channel, polarisation, the rest], less any of the last two that has one entry. */
function sortElements(stream: Stream) {
  const centres = centreFrequencies(stream);
  const names = broadcastLabel<string>(stream.polarization ?? "", stream.sampleShape).map((name) =>
    name.toUpperCase(),
  );
  const freqs = [...new Set(centres)].sort((a, b) => a - b);
  const pols = orderPolarizations(names);
  const channelOf = new Map(freqs.map((freq, channel) => [freq, channel]));
  const cells = Array.from({ length: freqs.length * pols.length }, (): number[] => []);
  for (const [element, centre] of centres.entries()) {
    cells[(channelOf.get(centre) ?? 0) * pols.length + pols.indexOf(names[element])].push(element);
  }
  const odd = cells.findIndex((cell) => cell.length !== cells[0].length);
  if (odd > 0) {
    const tell = (cell: number) =>
      `${cells[cell].length} at ${freqs[Math.floor(cell / pols.length)]} Hz ${pols[cell % pols.length]}`.trim();
    throw new UsageError(
      `A signal has as many elements in each channel, but the stream has ${tell(0)} and ${tell(odd)}.`,
    );
  }
  const shape = [freqs.length, ...[pols.length, cells[0].length].filter((length) => length > 1)];
  const sorted = new ChangeSampleShape(stream, (data) =>
    reshape(getItem(reshape(data, [-1, centres.length]), [{}, cells.flat()]), [-1, ...shape]),
  );
  return { sorted, freqs, pols: pols.join() };
}

function classify(stream: Stream): Signal {
  const { detected, channelWidth, frequencyAtEdge: _, ...meta } = stream.meta;
  if (stream.frequency === undefined) return new Signal(stream, stream);
  const { sorted, freqs, pols } = sortElements(detected ? stream : toBaseband(stream));
  const { sampleRate, startTime } = sorted;
  const spacing = freqs.length > 1 ? freqs[1] - freqs[0] : undefined;
  const chanBw = checkAdjacent(freqs, detected ? (channelWidth ?? spacing) : sampleRate);
  const options = {
    sampleRate,
    startTime,
    meta,
    chanBw,
    centerFreq: (freqs[0] + freqs[freqs.length - 1]) / 2,
  };
  if (detected) {
    return new (pols === "I,Q,U,V" ? FullStokesSignal : IntensitySignal)(
      sorted as Stream<RealDType>,
      options,
    );
  }
  const voltages = sorted as Stream<ComplexDType>;
  const polType = (["linear", "circular"] as const).find((type) => FEEDS[type].join() === pols);
  return polType
    ? new DualPolarizationSignal(voltages, { ...options, polType })
    : new BasebandSignal(voltages, options);
}

/**
 * A lazy signal of the most specific class that a stream's labels allow. Real voltages become complex, lower
 * sidebands upper ones, and channels and polarisations are put in order. Name a class to insist on it;
 * `Signal` itself takes any stream as it is.
 */
export function fromStream(stream: Stream): Signal;
export function fromStream<S extends Signal>(
  stream: Stream,
  Class: new (data: never, options: never) => S,
): S;
export function fromStream(stream: Stream, Class?: new (data: never, options: never) => Signal): Signal {
  if (!(stream instanceof Stream)) throw new UsageError(`fromStream takes a Stream, not ${stream}.`);
  const signal: Signal = Class === Signal ? new Signal(stream, stream) : classify(stream);
  const found = signal.constructor.name;
  if (!Class || signal instanceof Class) return signal;
  const labels = (["frequency", "polarization"] as const).filter((name) => stream[name] === undefined);
  const hint = labels.length
    ? `it lacks \`${labels.join("` and `")}\``
    : `its \`polarization\` is ${JSON.stringify(stream.polarization)}`;
  throw new UsageError(
    `The stream of ${stream.meta.detected ? "powers" : "voltages"} makes a ${found}, not a ${Class.name}: ${hint}. SetAttribute sets labels.`,
  );
}
