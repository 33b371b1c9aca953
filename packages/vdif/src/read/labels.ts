import { type Labels, type Sideband, simplifyLabel, UsageError } from "@pkg/core";
import type { VdifHeader } from "../header.js";
import type { Picked } from "./subset.js";

/**
 * Sky frequencies and sidebands from the EDV 3 headers of the chosen threads. A header's tuning is a
 * frequency in the back end, so it says nothing of the sky without the offset that the receiver's mixers
 * bring.
 */
export function tuningLabels(
  headers: readonly VdifHeader[],
  picked: Picked,
  sampleShape: readonly number[],
  tuningOffset: number,
): Labels {
  const refuse = (cause: string): never => {
    throw new UsageError(`\`tuningOffset\` cannot be used: ${cause}.`, { option: "tuningOffset" });
  };
  if (!Number.isFinite(tuningOffset)) refuse(`${tuningOffset} is not a number of Hz`);
  const bands = picked.threads.map((position) => {
    const { extended, nchan, threadId } = headers[position];
    const { tuningHz, sideband } = extended;
    if (tuningHz === undefined || !sideband)
      return refuse(`the headers of thread ${threadId} give no EDV 3 tuning`);
    if (nchan > 1) refuse(`one tuning does not place a thread's ${nchan} channels`);
    const sum = tuningOffset + tuningHz;
    return { frequency: Math.abs(sum), sideband: (sum < 0 ? -sideband : sideband) as Sideband };
  });
  const repeat = sampleShape.length > picked.sampleShape.length ? 2 : 1;
  const elements = bands.flatMap((band) => Array<typeof band>(repeat).fill(band));
  return {
    frequency: simplifyLabel(
      elements.map(({ frequency }) => frequency),
      sampleShape,
    ),
    sideband: simplifyLabel(
      elements.map(({ sideband }) => sideband),
      sampleShape,
    ),
  };
}
