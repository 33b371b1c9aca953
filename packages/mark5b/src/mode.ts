import { MHz, UsageError } from "@pkg/core";
import { PAYLOAD_BYTES } from "./header.js";
import type { Survey } from "./survey.js";

export interface ModeOptions {
  /** Of each channel, in Hz. The file gives the bit rate, so this or `nchan` is usually enough. */
  sampleRate?: number;
  /** The number of channels recorded. */
  nchan?: number;
  /** Bits a sample. By default they follow from the other two, or from the spread of the levels. */
  bps?: 1 | 2;
}

export type Mode = Required<ModeOptions> & { frameRate: number };

const CHANNELS = [1, 2, 4, 8, 16, 32];
const FRAME_BITS = 8 * PAYLOAD_BYTES;

function checkOptions({ sampleRate, nchan, bps }: ModeOptions): void {
  const refuse = (option: string, expected: string, value: unknown) => {
    throw new UsageError(`\`${option}\` must be ${expected} for Mark 5B, not ${value}.`, { option });
  };
  if (sampleRate !== undefined && !(sampleRate > 0)) refuse("sampleRate", "above 0 Hz", sampleRate);
  if (nchan !== undefined && !CHANNELS.includes(nchan)) refuse("nchan", CHANNELS.join(" or "), nchan);
  if (bps !== undefined && bps !== 1 && bps !== 2) refuse("bps", "1 or 2", bps);
}

/** Every way of recording that both the options and the headers allow. */
function possibleModes(found: Survey, options: ModeOptions): Mode[] {
  const modes: Mode[] = [];
  for (const bps of options.bps ? [options.bps] : ([1, 2] as const)) {
    for (const nchan of options.nchan ? [options.nchan] : CHANNELS) {
      if (nchan * bps > 32) continue;
      const samples = FRAME_BITS / (nchan * bps);
      for (const frameRate of options.sampleRate ? [options.sampleRate / samples] : found.frameRates) {
        if (!Number.isInteger(frameRate) || !found.allows(frameRate)) continue;
        modes.push({ sampleRate: frameRate * samples, nchan, bps, frameRate });
      }
    }
  }
  return modes;
}

const describe = (modes: Mode[]) =>
  modes.map((mode) => `${mode.nchan} × ${mode.bps}-bit at ${mode.sampleRate / MHz} MHz`).join(", ");

/** The one mode that fits; where there are none or several, an error that says what would settle it. */
export function chooseMode(found: Survey, options: ModeOptions): Mode {
  checkOptions(options);
  const { name } = found.finder.source;
  const { frameRates } = found;
  const fitting = possibleModes(found, options);
  const likely = fitting.filter((mode) => mode.bps === found.bps);
  const modes = likely.length > 0 ? likely : fitting;
  if (modes.length === 1) return modes[0];
  const bitRate = frameRates.length === 1 ? `${(frameRates[0] * FRAME_BITS) / 1e6} Mb/s` : undefined;
  const given = (["sampleRate", "nchan", "bps"] as const).filter((option) => options[option] !== undefined);
  if (modes.length === 0 && options.sampleRate) {
    throw new UsageError(
      `${name} has ${bitRate ? `${bitRate}, which does` : "time codes that do"} not fit the \`${given.join("` and `")}\` given: the bit rate is sample rate × channels × bits.`,
      { option: given[0] },
    );
  }
  if (!bitRate && !(options.sampleRate && options.nchan)) {
    throw new UsageError(`${name} does not show its bit rate: give both \`sampleRate\` and \`nchan\`.`, {
      option: options.sampleRate ? "nchan" : "sampleRate",
    });
  }
  const layoutKnown = options.sampleRate || options.nchan;
  throw new UsageError(
    `${name} ${bitRate ? `has ${bitRate}, and ` : ""}could hold ${describe(modes) || "no such mode"}: give ${layoutKnown ? "`bps`" : "`sampleRate` or `nchan`"}.`,
    { option: layoutKnown ? "bps" : "sampleRate" },
  );
}
