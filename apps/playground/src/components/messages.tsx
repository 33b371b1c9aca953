import { formatDuration } from "@pkg/pipeline";
import { inPageTerms } from "../fields.js";
import { errors } from "../state/session.js";
import type { Task } from "../state/task.js";

export function ErrorText({ id, message }: { id?: string; message?: string }) {
  if (!message) return null;
  return (
    <p id={id} class="error" role="alert">
      {inPageTerms(message)}
    </p>
  );
}

export function Warnings({ messages }: { messages: readonly string[] }) {
  return (
    <>
      {[...new Set(messages)].map((message) => (
        <p key={message} class="warning">
          {inPageTerms(message)}
        </p>
      ))}
    </>
  );
}

/** A running task's progress, with a button to cancel it. */
export function Running<T>({ task, label }: { task: Task<T>; label: string }) {
  if (!task.progress.value) return null;
  const { fraction, secondsDone, elapsed } = task.progress.value;
  const facts = [`${label} ${Math.floor(100 * fraction)}%`];
  if (secondsDone && elapsed > 1) facts.push(`${Number((secondsDone / elapsed).toPrecision(2))}× real time`);
  if (fraction > 0 && elapsed > 2)
    facts.push(`${formatDuration(Math.ceil(elapsed / fraction - elapsed))} left`);
  return (
    <div class="running">
      <progress value={fraction} aria-label={label} />
      <span>{facts.join(" · ")}</span>
      <button type="button" onClick={() => task.cancel()}>
        Cancel
      </button>
    </div>
  );
}

/** All that a view's task has to say while it has no value: progress, an error, or an offer to try again. */
export function TaskStatus<T>({ task, label, again }: { task: Task<T>; label: string; again(): void }) {
  return (
    <>
      <Running task={task} label={label} />
      <ErrorText message={task.error.value?.message} />
      {task.cancelled.value && (
        <div class="running">
          <span>Cancelled.</span>
          <button type="button" onClick={again}>
            Start again
          </button>
        </div>
      )}
    </>
  );
}

export function Unread() {
  const [problem] = Object.values(errors.value);
  return problem ? <ErrorText message={problem} /> : <p class="empty">Reading…</p>;
}

export function NoRecording() {
  return <p class="empty">Drop a recording anywhere on this page, or choose a simulation.</p>;
}
