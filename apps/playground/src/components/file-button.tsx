import { useRef } from "preact/hooks";

interface Props {
  id: string;
  label: string;
  multiple?: boolean;
  onFiles(files: File[]): void;
}

export function FileButton({ id, label, multiple, onFiles }: Props) {
  const picker = useRef<HTMLInputElement>(null);
  function take(input: HTMLInputElement) {
    const files = [...(input.files ?? [])];
    // Emptied, so that choosing the same file again counts as a change.
    input.value = "";
    if (files.length) onFiles(files);
  }
  return (
    <>
      <button type="button" onClick={() => picker.current?.click()}>
        {label}
      </button>
      <input
        id={id}
        ref={picker}
        type="file"
        multiple={multiple}
        hidden
        onChange={(event) => take(event.currentTarget)}
      />
    </>
  );
}
