import { scaleLinear } from "d3-scale";
import { line } from "d3-shape";
import { encode } from "fast-png";
import type { Axis, ImagePanel, LinePanel } from "./panels.js";
import { imagePixels } from "./pixels.js";
import { element, INK, text, uprightText } from "./svg.js";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Which sides of a panel carry numbers and a label. */
export interface Sides {
  left?: boolean;
  bottom?: boolean;
}

/** Black, red and blue by custom, in shades that colour-blind readers can tell apart. */
const LINE_COLORS = [INK, "#d55e00", "#0072b2"];
const NO_DATA = "#d9d9d9";
const TICK = 4;

const across = ({ min, max }: Axis, box: Box) => scaleLinear([min, max], [box.x, box.x + box.width]);
const upward = ({ min, max }: Axis, box: Box) => scaleLinear([min, max], [box.y + box.height, box.y]);
const stroke = (d: string, color = INK, width = 0.8) =>
  element("path", { d, fill: "none", stroke: color, "stroke-width": width, "stroke-linejoin": "round" });

function ticks({ min, max }: Axis, count: number): { value: number; label: string }[] {
  const scale = scaleLinear().domain([min, max]);
  const size = Math.max(Math.abs(min), Math.abs(max));
  const format = scale.tickFormat(count, size >= 1e6 || size < 1e-3 ? "~e" : "f");
  return scale.ticks(count).map((value) => ({ value, label: value === 0 ? "0" : format(value) }));
}

function frame(box: Box, x: Axis, y: Axis, sides: Sides): string {
  const [toX, toY, bottom] = [across(x, box), upward(y, box), box.y + box.height];
  const parts = [element("rect", { ...box, fill: "none", stroke: INK, "stroke-width": 0.8 })];
  for (const { value, label } of ticks(x, Math.max(2, box.width / 75))) {
    parts.push(stroke(`M${toX(value).toFixed(2)} ${bottom}v${TICK}`));
    if (sides.bottom) parts.push(text(label, toX(value), bottom + 18, { "text-anchor": "middle" }));
  }
  for (const { value, label } of ticks(y, Math.max(3, box.height / 45))) {
    parts.push(stroke(`M${box.x} ${toY(value).toFixed(2)}h${-TICK}`));
    if (sides.left) parts.push(text(label, box.x - 7, toY(value) + 4.5, { "text-anchor": "end" }));
  }
  if (sides.bottom)
    parts.push(text(x.label, box.x + box.width / 2, bottom + 37, { "text-anchor": "middle" }));
  if (sides.left) parts.push(uprightText(y.label, box.x - 58, box.y + box.height / 2));
  return parts.join("");
}

function bitmap(box: Box, image: Parameters<typeof imagePixels>[0]): string {
  const png = encode({ width: image.columns, height: image.rows, data: imagePixels(image), channels: 4 });
  const base64 = btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(""));
  return element("image", {
    ...box,
    preserveAspectRatio: "none",
    // Viewers differ in which of the two keeps pixels square.
    "image-rendering": "optimizeSpeed",
    style: "image-rendering:pixelated",
    "xlink:href": `data:image/png;base64,${base64}`,
  });
}

export function drawImage(box: Box, panel: ImagePanel, sides: Sides): string {
  return (
    element("rect", { ...box, fill: NO_DATA }) + bitmap(box, panel) + frame(box, panel.x, panel.y, sides)
  );
}

/** An upright colour bar, with its numbers and label on the right. */
export function drawColorBar(box: Box, color: Axis): string {
  const values = Float32Array.from(
    { length: 256 },
    (_, i) => color.min + (i / 255) * (color.max - color.min),
  );
  const [toY, right] = [upward(color, box), box.x + box.width];
  return [
    bitmap(box, { values, columns: 1, rows: 256, color }),
    element("rect", { ...box, fill: "none", stroke: INK, "stroke-width": 0.8 }),
    ...ticks(color, 4).map(
      ({ value, label }) =>
        stroke(`M${right} ${toY(value).toFixed(2)}h3`) + text(label, right + 6, toY(value) + 4.5),
    ),
    uprightText(color.label, right + 45, box.y + box.height / 2),
  ].join("");
}

/** With `sideways`, the panel's x axis runs upward, to stand beside an image. */
export function drawLines(box: Box, panel: LinePanel, sides: Sides, sideways = false): string {
  const [x, y] = sideways ? [panel.y, panel.x] : [panel.x, panel.y];
  const [toX, toY] = [across(x, box), upward(y, box)];
  const width = panel.positions.length > 2 * Math.max(box.width, box.height) ? 0.5 : 1.1;
  const curves = panel.series.map(({ values }, index) => {
    const path = line<number>()
      .digits(2)
      .defined(Number.isFinite)
      .x((value, i) => toX(sideways ? value : panel.positions[i]))
      .y((value, i) => toY(sideways ? panel.positions[i] : value));
    return element("g", { "stroke-linecap": "round" }, stroke(path(values) ?? "", LINE_COLORS[index], width));
  });
  return curves.reverse().join("") + frame(box, x, y, sides);
}

export function drawLegend(x: number, y: number, { series }: LinePanel): string {
  return series
    .map(
      ({ name }, i) =>
        stroke(`M${x} ${y + 17 * i - 4}h18`, LINE_COLORS[i], 1.6) + text(name, x + 24, y + 17 * i),
    )
    .join("");
}
