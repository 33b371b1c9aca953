import { memorySink, ndarray, Time } from "@pkg/core";
import { writePsrfits } from "@pkg/psrfits";

export const DM = 71.02;
/** Seconds by which a frequency in Hz lags another, at that DM. */
export const lag = (frequency, reference) =>
  (DM / 2.41e-4) * ((frequency / 1e6) ** -2 - (reference / 1e6) ** -2);

/** A polyco at 1440 MHz whose middle and reference phase each need more than one double. */
export const entry = {
  tmid: Time.fromMjd("58244.93583333331"),
  span: 3600,
  rphase: { int: 162169181660, frac: 0.066162 },
  f0: { cycle: 641.928233334554 },
  coefficients: [3.5e-6, 2.746, 1.04e-4, -2e-7],
  frequency: 1440e6,
  site: "ao",
};

export function phaseAt(time, frequency) {
  const seconds = time.secondsSince(entry.tmid) - lag(frequency, entry.frequency);
  const series = entry.coefficients.reduceRight((sum, c) => (sum * seconds) / 60 + c);
  return (entry.rphase.frac + seconds * entry.f0.cycle + series) % 1;
}

/** Three sub-integrations of four channels about 600 MHz; each value tells where it belongs. */
export function fold(changes = {}, npol = 4) {
  const profile = ndarray("float32", [3, npol, 4, 8]);
  for (let i = 0; i < profile.data.length; i++)
    profile.data[i] = 100 * Math.floor(i / 8) - 2000 + (i % 8) ** 2;
  const weight = ndarray("float64", [3, 4, 8]);
  for (let i = 0; i < weight.data.length; i++) weight.data[i] = 10 + Math.floor(i / 8);
  return {
    profile,
    weight,
    frequency: Float64Array.of(597e6, 599e6, 601e6, 603e6),
    channelWidth: 2e6,
    startTime: Time.fromIso("2018-05-06T22:30:00.125"),
    subintEdges: Float64Array.of(0, 600, 1200, 1200.0005),
    period: 1 / 641.974,
    dm: DM,
    referenceFrequency: 1440e6,
    ...(npol === 4 && { basis: "circular" }),
    meta: {
      source: "B1937+21",
      telescope: "Arecibo",
      rightAscension: "19:39:38.5600",
      declination: "-00:34:59.1000",
    },
    ...changes,
  };
}

export async function written(folded, options) {
  const sink = memorySink();
  await writePsrfits(sink, folded, options);
  return sink.bytes();
}

/** A file with the value of each card of a keyword replaced. */
export function withCards(bytes, cards) {
  let text = Buffer.from(bytes).toString("latin1");
  for (const [key, value] of Object.entries(cards)) {
    text = text.replace(new RegExp(`${key.padEnd(8)}= .{70}`, "g"), `${key.padEnd(8)}= ${value}`.padEnd(80));
  }
  return Buffer.from(text, "latin1");
}
