import { UsageError, type Warning } from "@pkg/core";
import { OWN_DAS_NAME } from "../extended.js";
import type { VdifHeader } from "../header.js";
import type { Sighting } from "./sightings.js";

export type RateOrigin = "option" | "header" | "frame-numbers";

/** What frame numbers say of the frames in a second. */
export interface Evidence {
  /** One more than the highest frame number. */
  readonly least: number;
  /** Whether some second that came close to that number was seen to end. */
  readonly turned: boolean;
  /** Seconds that were seen to end on that number. */
  readonly endings: number;
  /** Seconds that reached it, the last one of the file too. */
  readonly reached: number;
}

export interface Rate {
  readonly frameRate: number;
  readonly origin: RateOrigin;
  readonly warning?: Warning;
}

/** Among this many of the highest numbers there is surely a true one. */
const HIGHEST_FRAMES = 512;

/** One more than the highest frame number, leaving out lone numbers far above the rest. */
export function leastRate(frames: readonly Sighting[]): number {
  const sorted = new Int32Array(frames.length).map((_, i) => frames[i].frameNr).sort();
  const floor = sorted[Math.max(0, sorted.length - HIGHEST_FRAMES)];
  const owners = new Map<number, Sighting | "many">();
  for (const frame of frames) {
    if (frame.frameNr < floor) continue;
    const owner = owners.get(frame.frameNr) ?? frame;
    const same = owner !== "many" && owner.second === frame.second && owner.threadId === frame.threadId;
    owners.set(frame.frameNr, same ? frame : "many");
  }
  const numbers = [...owners.keys()].sort((a, b) => b - a);
  const highest = numbers.find((nr, i) => owners.get(nr) === "many" || nr - numbers[i + 1] <= 3);
  return (highest ?? numbers[0]) + 1;
}

export function weigh(frames: readonly Sighting[]): Evidence {
  const least = leastRate(frames);
  const spans = new Map<number, { low: number; high: number }>();
  for (const { second, frameNr } of frames) {
    if (frameNr >= least) continue;
    const span = spans.get(second) ?? { low: frameNr, high: frameNr };
    span.low = Math.min(span.low, frameNr);
    span.high = Math.max(span.high, frameNr);
    spans.set(second, span);
  }
  const ended = [...spans].filter(([second]) => (spans.get(second + 1)?.low ?? least) <= least / 10);
  return {
    least,
    turned: ended.some(([, { high }]) => high + 1 >= 0.9 * least),
    endings: ended.filter(([, { high }]) => high + 1 === least).length,
    reached: [...spans.values()].filter(({ high }) => high + 1 === least).length,
  };
}

/** Whether a number has no prime factors but 2 and 5, like the frame rate of nearly every recorder. */
function isRound(value: number): boolean {
  let rest = value;
  for (const factor of [2, 5]) while (rest % factor === 0) rest /= factor;
  return rest === 1;
}

/** The rate, if frame numbers alone can tell it. A single second might have lost its last frames. */
function counted({ least, endings, reached }: Evidence): Rate | undefined {
  const rate: Rate = { frameRate: least, origin: "frame-numbers" };
  if (endings === 0) return undefined;
  if (reached > 1 || isRound(least)) return rate;
  for (let more = 1; more <= Math.max(2, least / 50); more++) if (isRound(least + more)) return undefined;
  const message = `The rate of ${least} frames a second rests on the end of one second only; \`sampleRate\` settles it.`;
  return { ...rate, warning: { code: "unconfirmed-rate", message } };
}

/** What a stated rate may mean: EDV 1 writers disagree on whether the field is a real or a complex rate. */
function readingsOf(stated: number, { edv, extended }: VdifHeader): number[] {
  return edv === 1 && extended.dasName !== OWN_DAS_NAME ? [stated / 2, stated, stated * 2] : [stated];
}

function fromOption(sampleRate: number, header: VdifHeader, evidence: Evidence, name: string): Rate {
  const { samplesPerFrame } = header;
  const frameRate = Math.round(sampleRate / samplesPerFrame);
  const given = `\`sampleRate\` of ${sampleRate} Hz gives ${sampleRate / samplesPerFrame} frames of ${samplesPerFrame} samples a second`;
  if (!(Math.abs(sampleRate / samplesPerFrame / frameRate - 1) < 1e-12)) {
    throw new UsageError(`${given}, but VDIF has a whole number of them.`, { option: "sampleRate" });
  }
  const seen = `${name} has frame numbers up to ${evidence.least - 1}`;
  if (frameRate < evidence.least) {
    throw new UsageError(
      `${given}, but ${seen}: the rate is at least ${evidence.least * samplesPerFrame} Hz.`,
      { option: "sampleRate" },
    );
  }
  const stated = header.extended.sampleRateHz;
  if (!evidence.turned && stated && !readingsOf(stated / samplesPerFrame, header).includes(frameRate)) {
    const message = `\`sampleRate\` of ${sampleRate} Hz is used, but the headers of ${name} say ${stated} Hz.`;
    return { frameRate, origin: "option", warning: { code: "rate-mismatch", message } };
  }
  if (!evidence.turned || evidence.least >= 0.9 * frameRate || evidence.least + 2 >= frameRate)
    return { frameRate, origin: "option" };
  const message = `${given}, but ${seen} only, which suggests ${evidence.least * samplesPerFrame} Hz.`;
  return { frameRate, origin: "option", warning: { code: "rate-mismatch", message } };
}

function fromHeader(sampleRate: number, header: VdifHeader, evidence: Evidence): Rate | undefined {
  const stated = sampleRate / header.samplesPerFrame;
  const possible = (rate: number) => Number.isInteger(rate) && rate >= evidence.least;
  const readings = readingsOf(stated, header).filter(possible);
  const confirmed = readings.find(
    (rate) => evidence.turned && evidence.least >= 0.9 * rate - 1 && (rate > 4 || rate === evidence.least),
  );
  if (confirmed) return { frameRate: confirmed, origin: "header" };
  const count = counted(evidence);
  if (count && (!possible(stated) || (evidence.reached > 1 && evidence.least < 0.9 * stated - 1))) {
    const message = `The headers give a sample rate of ${sampleRate} Hz, but the frame numbers show ${count.frameRate * header.samplesPerFrame} Hz, which is used.`;
    return { ...count, warning: { code: "rate-mismatch", message } };
  }
  if (!possible(stated)) return undefined;
  if (header.complexData || !readings.includes(stated / 2)) return { frameRate: stated, origin: "header" };
  const message = `The EDV 1 headers are taken to mean ${sampleRate} Hz; some writers mean half that, and no second ends in the recording to tell. \`sampleRate\` settles it.`;
  return { frameRate: stated, origin: "header", warning: { code: "unconfirmed-rate", message } };
}

/** The frame rate from the user, the headers or the frame numbers, each checked against the last. */
export function decideRate(
  sampleRate: number | undefined,
  header: VdifHeader,
  evidence: Evidence,
  name: string,
): Rate | undefined {
  if (sampleRate !== undefined) return fromOption(sampleRate, header, evidence, name);
  const stated = header.extended.sampleRateHz;
  return stated ? fromHeader(stated, header, evidence) : counted(evidence);
}
