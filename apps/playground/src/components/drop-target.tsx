import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { addFiles } from "../state/session.js";

/** Takes files dropped anywhere on the page, where the browser would otherwise open them in its place. */
export function DropTarget() {
  const hovering = useSignal(false);
  useEffect(() => {
    function follow(event: DragEvent) {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      hovering.value = event.type === "dragover";
      if (event.type === "drop") void addFiles([...event.dataTransfer.files]);
    }
    const types = ["dragover", "dragleave", "drop"] as const;
    for (const type of types) addEventListener(type, follow);
    return () => {
      for (const type of types) removeEventListener(type, follow);
    };
  }, [hovering]);
  return hovering.value ? <div class="drop-cover">Drop recordings, a polyco, or both</div> : null;
}
