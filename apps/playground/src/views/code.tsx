import { useSignal } from "@preact/signals";
import { useRef } from "preact/hooks";
import { NoRecording } from "../components/messages.js";
import { address, inputs, recordings } from "../state/inputs.js";
import { understood } from "../state/session.js";

function Snippet({ title, text, note }: { title: string; text: string; note: string }) {
  const copied = useSignal("");
  const block = useRef<HTMLPreElement>(null);
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      copied.value = text;
    } catch {
      // Plain HTTP has no clipboard: the text is selected for the user to copy.
      if (block.current) getSelection()?.selectAllChildren(block.current);
    }
  }
  return (
    <section class="card snippet" aria-label={title}>
      <div>
        <h3>{title}</h3>
        <span class="note">{note}</span>
        <button type="button" onClick={copy}>
          {copied.value === text ? "Copied" : "Copy"}
        </button>
      </div>
      <pre ref={block}>{text}</pre>
    </section>
  );
}

export function CodeView() {
  const plan = understood.value?.plan;
  if (recordings.value.length === 0) return <NoRecording />;
  if (understood.value?.inputs !== inputs.value) return <p class="empty">Reading the settings…</p>;
  if (!plan) return <p class="empty">The code appears once the settings make a job that can run.</p>;
  return (
    <>
      <Snippet
        title="Command line"
        text={plan.commandLine}
        note="Run it in the folder that holds the files."
      />
      <Snippet title="TypeScript" text={plan.typeScript} note="An ES module for Node." />
      <Snippet
        title="Link"
        text={new URL(address.value, location.href).href}
        note="It holds the settings, not the files."
      />
    </>
  );
}
