import { interpolateViridis } from "d3-scale-chromatic";
import type { ImagePanel } from "./panels.js";

const COLORS = 256;

/** An image's colours in the viridis map, as RGBA from the top row down; transparent where there is no data. */
export function imagePixels(
  image: Pick<ImagePanel, "values" | "columns" | "rows" | "color">,
): Uint8ClampedArray<ArrayBuffer> {
  const { values, columns, rows, color } = image;
  const palette = Int32Array.from({ length: COLORS }, (_, i) =>
    Number.parseInt(interpolateViridis(i / (COLORS - 1)).slice(1), 16),
  );
  const pixels = new Uint8ClampedArray(4 * rows * columns);
  const scale = COLORS / (color.max - color.min);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column];
      if (Number.isNaN(value)) continue;
      const rgb = palette[Math.min(COLORS - 1, Math.max(0, Math.floor((value - color.min) * scale)))];
      const at = 4 * ((rows - 1 - row) * columns + column);
      pixels[at] = rgb >> 16;
      pixels[at + 1] = (rgb >> 8) & 255;
      pixels[at + 2] = rgb & 255;
      pixels[at + 3] = 255;
    }
  }
  return pixels;
}
