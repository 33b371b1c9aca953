import { inputs } from "./inputs.js";
import { shown, viewer } from "./result.js";
import { Task } from "./task.js";

export type Format = "npz" | "fits" | "fil" | "png" | "svg";

export const saving = new Task<Blob>();

const PNG_SCALE = 2;

async function rasterize(svg: Blob): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(svg);
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

export async function download(format: Format): Promise<void> {
  const { kind } = shown.value?.picture ?? {};
  const asked = inputs.value;
  const blob = await saving.start(async (api, report) => {
    if (format === "png" || format === "svg") {
      const svg = new Blob([await viewer.figure()], { type: "image/svg+xml" });
      return format === "svg" ? svg : rasterize(svg);
    }
    if (format === "fits" || (format === "npz" && kind === "fold")) return viewer.foldFile(format);
    return api.filterbankFile(asked, format, report);
  });
  if (!blob) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = `${asked.recordings[0].name.replace(/\.[^.]*$/, "")}-${kind}.${format}`;
  link.click();
  saving.clear();
  // The browser reads the file some time after the click.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
