import { useSignal } from "@preact/signals";
import { useRef } from "preact/hooks";
import { type Fact, Facts, formatBytes } from "../components/facts.js";
import { ErrorText, NoRecording, TaskStatus, Unread } from "../components/messages.js";
import { inputs, recordings } from "../state/inputs.js";
import { understood } from "../state/session.js";
import type { frames } from "../worker/inspect.js";
import { OnDemand } from "./on-demand.js";

type Frame = Awaited<ReturnType<typeof frames>>[number];

const frameTask = new OnDemand<Frame[]>();
const keywordTask = new OnDemand<[string, string][]>();
const FRAMES_A_PAGE = 16;

function FrameDetails({ offset, header: { words, extended, ...fields } }: Frame) {
  const facts = Object.entries({ ...fields, ...extended }).map(
    ([name, value]): Fact => [name, String(value ?? "")],
  );
  return (
    <section class="card" aria-label="Header fields">
      <h3>The header at byte {offset}</h3>
      <Facts facts={facts} />
      <pre>{words.map((word) => word.toString(16).padStart(8, "0")).join(" ")}</pre>
    </section>
  );
}

function Frames({ bytes, frameBytes }: { bytes: number; frameBytes: number }) {
  const asked = inputs.value;
  const [offset, chosen] = [useSignal(0), useSignal(0)];
  const at = offset.value;
  const { value } = frameTask.use([asked, at], (api) => api.frames(asked, at, FRAMES_A_PAGE));
  // The old page stays while the next is read, so that nothing jumps.
  const last = useRef<Frame[]>([]);
  if (value) last.current = value;
  const page = last.current;
  const next = (page.at(-1)?.offset ?? at) + frameBytes;
  const selected = page[chosen.value] ?? page[0];
  function go(to: number) {
    offset.value = Math.max(0, Math.min(bytes - frameBytes, Math.floor(to) || 0));
  }
  return (
    <>
      <div class="seek">
        <button type="button" disabled={at === 0} onClick={() => go(at - FRAMES_A_PAGE * frameBytes)}>
          Earlier
        </button>
        <input
          type="range"
          aria-label="Place in the file"
          aria-valuetext={formatBytes(at)}
          max={bytes - frameBytes}
          step={frameBytes}
          value={at}
          onInput={(event) => go(event.currentTarget.valueAsNumber)}
        />
        <button type="button" disabled={next >= bytes} onClick={() => go(next)}>
          Later
        </button>
        <label>
          From byte{" "}
          <input
            inputmode="numeric"
            size={13}
            value={at}
            onChange={(event) => go(Number(event.currentTarget.value))}
          />
        </label>
      </div>
      <ErrorText message={frameTask.error.value?.message} />
      {value?.length === 0 && <p class="empty">No frame was found from here.</p>}
      {selected && (
        <div class="columns">
          <div class="card scroll">
            <table>
              <thead>
                <tr>
                  {["Byte", "Thread", "Frame", "Time (UTC)", "Valid"].map((name) => (
                    <th key={name}>{name}</th>
                  ))}
                </tr>
              </thead>
              <tbody>
                {page.map((frame, row) => (
                  <tr
                    key={row}
                    class={frame === selected ? "selected" : undefined}
                    onClick={() => (chosen.value = row)}
                  >
                    <th>
                      <button type="button" class="link" aria-pressed={frame === selected}>
                        {frame.offset}
                      </button>
                    </th>
                    <td>{frame.header.threadId}</td>
                    <td>{frame.header.frameNr}</td>
                    <td>{frame.time.replace("T", " ")}</td>
                    <td class={frame.header.invalid ? "bad" : undefined}>
                      {frame.header.invalid ? "no" : "yes"}
                    </td>
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
          <FrameDetails {...selected} />
        </div>
      )}
    </>
  );
}

function Keywords() {
  const asked = inputs.value;
  const { value, again } = keywordTask.use([asked], (api) => api.keywords(asked));
  if (!value) return <TaskStatus task={keywordTask} label="Reading" again={again} />;
  return (
    <section class="card" aria-label="Header fields">
      <h3>The first header</h3>
      <Facts facts={value} />
    </section>
  );
}

export function HeadersView() {
  const summary = understood.value?.summary;
  if (recordings.value.length === 0) return <NoRecording />;
  if (summary?.kind !== "recording") return <Unread />;
  return summary.format === "vdif" ? (
    <Frames bytes={summary.bytes} frameBytes={Number(summary.details.frameBytes)} />
  ) : (
    <Keywords />
  );
}
