import type { Progress, Watch } from "@pkg/core";
import { pacer } from "@pkg/core/format";

/** Of work that goes through a whole file. */
export interface VdifProgress extends Progress {
  bytesDone: number;
  bytesTotal: number;
}

export function bytePacer(
  watch: Watch<VdifProgress>,
  bytesTotal: number,
): (bytesDone: number) => Promise<void> {
  const pace = pacer(watch);
  return (bytesDone) => pace({ fraction: bytesDone / bytesTotal, bytesDone, bytesTotal });
}
