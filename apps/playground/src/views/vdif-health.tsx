import { formatDuration } from "@pkg/pipeline";
import type { VdifCheck } from "@pkg/vdif";
import { rounded } from "../components/facts.js";
import { TaskStatus, Warnings } from "../components/messages.js";
import { inputs } from "../state/inputs.js";
import { OnDemand } from "./on-demand.js";

const task = new OnDemand<VdifCheck>();
const COUNTS = {
  frames: "Good",
  lost: "Lost",
  invalid: "Invalid",
  repeated: "Repeated",
  misordered: "Misordered",
} as const;
const MOST_THREADS = 128;
const MOST_GAPS = 50;

const percent = (share: number) => `${rounded(100 * share, 3)}%`;
const secondsText = (seconds: number) => formatDuration(rounded(seconds, 6));

function Timeline({ missing }: { missing: number[] }) {
  const label = missing.some(Boolean) ? "Timeline with gaps" : "Timeline without gaps";
  return (
    <svg
      class="timeline"
      viewBox={`0 0 ${missing.length} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label={label}
    >
      {missing.map(
        (share, span) =>
          share > 0 && (
            <rect key={span} x={span} width={1} height={1} opacity={0.55 + 0.45 * share}>
              <title>{percent(share)} missing</title>
            </rect>
          ),
      )}
    </svg>
  );
}

function Levels({ counts }: { counts: number[] }) {
  const [total, most] = [counts.reduce((sum, count) => sum + count, 0), Math.max(...counts)];
  if (total === 0) return null;
  const shares =
    counts.length <= 4 ? counts.map((count) => ((100 * count) / total).toFixed(1)).join(" · ") : "";
  const bars = counts.map((count, code) => `M${code + 0.06} 1v${-count / most}h0.88V1z`).join("");
  return (
    <div class="levels">
      <svg
        viewBox={`0 0 ${counts.length} 1`}
        preserveAspectRatio="none"
        role="img"
        aria-label="Histogram of levels"
      >
        <path d={bars} />
      </svg>
      {shares && <small>{shares}%</small>}
    </div>
  );
}

function Gaps({ gaps, gapCount }: VdifCheck) {
  return (
    <details class="card" open={gapCount <= 5}>
      <summary>{gapCount === 1 ? "1 gap" : `${gapCount} gaps`}</summary>
      <ul>
        {gaps.slice(0, MOST_GAPS).map(({ threadIds, firstFrame, frames, offsetSeconds, durationSeconds }) => (
          <li key={`${firstFrame} ${threadIds}`}>
            {offsetSeconds === null || durationSeconds === null
              ? `${frames} from frame ${firstFrame}`
              : `${secondsText(durationSeconds)} from ${secondsText(offsetSeconds)}`}
            , in thread {threadIds.join(", ")}
          </li>
        ))}
        {gapCount > MOST_GAPS && <li>and {gapCount - MOST_GAPS} more</li>}
      </ul>
    </details>
  );
}

export function VdifHealth() {
  const asked = inputs.value;
  const { settings } = asked;
  const basis = [
    asked.recordings,
    settings["sample-rate"],
    settings["input-bits"],
    settings["twos-complement"],
    settings["ignore-leap-seconds"],
  ];
  const { value: check, again } = task.use(basis, (api, report) => api.health(asked, report));
  if (!check) return <TaskStatus task={task} label="Scanning every frame" again={again} />;
  const { damaged, missingFraction, strayBytes, threads, timeline, info } = check;
  const faults = [
    missingFraction && `${percent(missingFraction)} of the frames are missing`,
    strayBytes && `${strayBytes} bytes belong to no frame`,
  ];
  const columns = Object.keys(COUNTS) as (keyof typeof COUNTS)[];
  return (
    <>
      <section class="card" aria-label="Threads">
        <h3 class={damaged ? "bad" : "good"}>
          {damaged
            ? `Damaged: ${faults.filter(Boolean).join(", and ") || "see below"}`
            : "Healthy: every frame is in its place"}
        </h3>
        <div class="scroll">
          <table>
            <thead>
              <tr>
                <th>Thread</th>
                {columns.map((column) => (
                  <th key={column}>{COUNTS[column]}</th>
                ))}
                <th class="wide">
                  Gaps{info.durationSeconds ? `, from 0 to ${secondsText(info.durationSeconds)}` : ""}
                </th>
                <th class="left">Levels</th>
              </tr>
            </thead>
            <tbody>
              {threads.slice(0, MOST_THREADS).map((thread, row) => (
                <tr key={thread.threadId}>
                  <th>{thread.threadId}</th>
                  {columns.map((column) => (
                    <td key={column} class={column !== "frames" && thread[column] ? "bad" : undefined}>
                      {thread[column]}
                    </td>
                  ))}
                  <td>
                    <Timeline missing={timeline[row]} />
                  </td>
                  <td>
                    <Levels counts={thread.histogram} />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
        {threads.length > MOST_THREADS && (
          <p class="note">
            The first {MOST_THREADS} of {threads.length} threads.
          </p>
        )}
      </section>
      <Warnings messages={check.advice.map(({ message }) => message)} />
      {check.gapCount > 0 && <Gaps {...check} />}
    </>
  );
}
