import { UsageError } from "@pkg/core";

/** A position, which drops its axis, or a list of positions. Negative ones count from the end. */
export type VdifSelection = number | readonly number[];

/** Threads and channels by position. A bare selection is of the first axis that a sample has. */
export type VdifSubset =
  VdifSelection | { readonly threads?: VdifSelection; readonly channels?: VdifSelection };

export interface Picked {
  readonly threads: readonly number[];
  readonly channels: readonly number[];
  readonly sampleShape: readonly number[];
}

const isSelection = (subset: VdifSubset): subset is VdifSelection =>
  typeof subset === "number" || Array.isArray(subset);

function pickAxis(
  selection: VdifSelection | undefined,
  length: number,
  what: string,
  squeeze: boolean,
): { positions: number[]; shape: number[] } {
  if (selection === undefined) {
    return { positions: Array.from({ length }, (_, i) => i), shape: squeeze && length === 1 ? [] : [length] };
  }
  const asked = [selection].flat();
  const positions = asked.map((position) => (position < 0 ? position + length : position));
  const valid = new Set(
    positions.filter((position) => Number.isInteger(position) && position >= 0 && position < length),
  );
  if (asked.length === 0 || valid.size !== asked.length) {
    throw new UsageError(
      `\`subset\` asks for ${what} ${JSON.stringify(selection)}, but expected different positions from 0 to ${length - 1}.`,
      { option: "subset" },
    );
  }
  return { positions, shape: typeof selection === "number" ? [] : [positions.length] };
}

export function pick(threadCount: number, nchan: number, subset: VdifSubset = {}, squeeze = true): Picked {
  const firstAxis = squeeze && threadCount === 1 && nchan > 1 ? "channels" : "threads";
  const everything = Array.isArray(subset) && subset.length === 0;
  const named = !isSelection(subset) ? subset : everything ? {} : { [firstAxis]: subset };
  const unknown = Object.keys(named).find((key) => key !== "threads" && key !== "channels");
  if (unknown)
    throw new UsageError(`\`subset\` has "${unknown}"; expected threads or channels.`, { option: "subset" });
  const threads = pickAxis(named.threads, threadCount, "threads", squeeze);
  const channels = pickAxis(named.channels, nchan, "channels", squeeze);
  return {
    threads: threads.positions,
    channels: channels.positions,
    sampleShape: [...threads.shape, ...channels.shape],
  };
}
