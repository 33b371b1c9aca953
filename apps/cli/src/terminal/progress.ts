import type { Watch } from "@pkg/core";
import type { JobProgress, JobWatch } from "@pkg/pipeline";
import type { VdifProgress } from "@pkg/vdif";
import type { Call } from "../command.js";
import { showStatus } from "./output.js";
import { formatBytes, formatWait, rounded } from "./text.js";

const REDRAW_MILLISECONDS = 150;
const BAR_CELLS = 20;

/** Follows one stretch of work on the terminal's passing line, and times it. */
export class Meter {
  readonly #call: Call;
  readonly #label: string;
  readonly #began = performance.now();
  #drawn = this.#began;
  #last: (JobProgress & { elapsed: number }) | undefined;

  constructor(call: Call, label: string) {
    this.#call = call;
    this.#label = label;
  }

  /** For work that counts seconds of a recording. */
  get watch(): Required<JobWatch> {
    const { signal, onWarning } = this.#call;
    const onProgress = (progress: JobProgress) => {
      const { secondsDone, secondsTotal, secondsResumed } = progress;
      this.#last = { ...progress, elapsed: this.#elapsed };
      const rate = (secondsDone - secondsResumed) / this.#elapsed;
      this.#draw(progress.fraction, `${rounded(rate, 2)}× real time`, (secondsTotal - secondsDone) / rate);
    };
    return { signal, onWarning, onProgress };
  }

  /** For work that counts bytes. */
  get byteWatch(): Watch<VdifProgress> {
    return {
      signal: this.#call.signal,
      onProgress: ({ fraction, bytesDone, bytesTotal }) => {
        const rate = bytesDone / this.#elapsed;
        this.#draw(fraction, `${formatBytes(rate)}/s`, (bytesTotal - bytesDone) / rate);
      },
    };
  }

  /** How much of the recording was done, and how fast, up to the last report of progress. */
  summary(): string[] {
    if (!this.#last) return [];
    const { secondsDone, secondsResumed, elapsed } = this.#last;
    const fresh = secondsDone - secondsResumed;
    const speed = `${rounded(fresh / elapsed)}× real time`;
    return [
      ...(secondsResumed ? [`Resumed after ${formatWait(secondsResumed)} of data from the checkpoint`] : []),
      ...(fresh ? [`${formatWait(fresh)} of data in ${formatWait(elapsed)}: ${speed}`] : []),
    ];
  }

  get #elapsed(): number {
    return (performance.now() - this.#began) / 1000;
  }

  #draw(fraction: number, speed: string, secondsLeft: number): void {
    if (this.#call.quiet || performance.now() - this.#drawn < REDRAW_MILLISECONDS) return;
    this.#drawn = performance.now();
    const pace = Number.isFinite(secondsLeft) ? `  ${speed}, ${formatWait(Math.ceil(secondsLeft))} left` : "";
    showStatus(`${this.#label} ${progressBar(fraction)}${pace}`);
  }
}

export function progressBar(fraction: number): string {
  const bar = "█".repeat(Math.floor(fraction * BAR_CELLS)).padEnd(BAR_CELLS, "░");
  return `${bar} ${String(Math.floor(100 * fraction)).padStart(3)}%`;
}
