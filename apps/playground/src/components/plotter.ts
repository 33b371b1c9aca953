import { type Axis, type ImagePanel, imagePixels, type LinePanel } from "@pkg/plot";
import uPlot from "uplot";

export type Panel = LinePanel | ImagePanel;
/** A part of an axis, as shares of its length, so that it survives new data. */
export type Span = readonly [from: number, to: number];
export const WHOLE: Span = [0, 1];

interface Listeners {
  onCursor(readout: string): void;
  onSelect(x: Span | undefined, y: Span | undefined): void;
}

const isImage = (panel: Panel): panel is ImagePanel => "rows" in panel;
const placeAt = ({ min, max }: Axis, share: number) => min + share * (max - min);
const shareOf = ({ min, max }: Axis, place: number) => (place - min) / (max - min);
const color = (name: string) => () =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const valueText = (value: number) => (Number.isNaN(value) ? "no data" : `${Number(value.toPrecision(4))}`);

/** A place on an axis, to about a thousandth of the part in view, with the unit from the axis's label. */
function placeText(axis: Axis, [from, to]: Span, place: number): string {
  const digits = Math.max(0, Math.min(12, 3 - Math.floor(Math.log10((to - from) * (axis.max - axis.min)))));
  return `${place.toFixed(digits)} ${/\(([^ ]*)\)$/.exec(axis.label)?.[1] ?? ""}`.trim();
}

/** Draws a panel of @pkg/plot on a canvas, with a cursor and selection. */
export class Plotter {
  readonly #plot: uPlot;
  readonly #bitmap = document.createElement("canvas");
  #panel: Panel;
  #x = WHOLE;
  #y = WHOLE;

  constructor(target: HTMLElement, panel: Panel, { onCursor, onSelect }: Listeners) {
    this.#panel = panel;
    const font = "12px system-ui, sans-serif";
    const axis = (name: "x" | "y", size: number): uPlot.Axis => ({
      size,
      font,
      label: () => this.#panel[name].label,
      labelFont: font,
      labelSize: 18,
      stroke: color("muted"),
      grid: { show: !isImage(panel), stroke: color("grid"), width: 1 },
      ticks: { stroke: color("line"), width: 1, size: 4 },
      values: (_, ticks) =>
        ticks.map((tick) =>
          Math.abs(tick) < 1e6 ? `${Number(tick.toPrecision(9))}` : tick.toExponential(1),
        ),
    });
    const range = (name: "x" | "y") => (): uPlot.Range.MinMax => {
      const [from, to] = name === "x" ? this.#x : this.#y;
      return [placeAt(this.#panel[name], from), placeAt(this.#panel[name], to)];
    };
    // Reversed, here and in `show`, so that the first series is drawn on top.
    const lines = isImage(panel)
      ? [{ paths: () => null, points: { show: false } }]
      : panel.series
          .map((_, i) => ({
            stroke: color(`series-${i}`),
            width: i ? 1.1 : 1.4,
            points: { show: false },
          }))
          .reverse();
    const options: uPlot.Options = {
      width: target.clientWidth,
      height: target.clientHeight,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      scales: { x: { time: false, range: range("x") }, y: { range: range("y") } },
      axes: [axis("x", 26), axis("y", 52)],
      series: [{}, ...lines],
      cursor: {
        y: isImage(panel),
        points: { show: !isImage(panel) && undefined },
        drag: { setScale: false, x: true, y: isImage(panel), uni: 24, dist: 4 },
        bind: {
          dblclick: () => () => {
            onSelect(WHOLE, WHOLE);
            return null;
          },
        },
      },
      hooks: {
        drawClear: [(plot) => this.#paint(plot)],
        setCursor: [(plot) => onCursor(this.#readout(plot))],
        setSelect: [(plot) => this.#selected(plot, onSelect)],
      },
    };
    this.#plot = new uPlot(options, [[], ...lines.map(() => [])], target);
  }

  show(panel: Panel, x: Span, y: Span): void {
    [this.#panel, this.#x, this.#y] = [panel, x, y];
    if (isImage(panel)) {
      Object.assign(this.#bitmap, { width: panel.columns, height: panel.rows });
      this.#bitmap.getContext("2d")?.putImageData(new ImageData(imagePixels(panel), panel.columns), 0, 0);
      this.#plot.setData([
        [panel.x.min, panel.x.max],
        [panel.y.min, panel.y.max],
      ]);
    } else {
      const lines = panel.series.map(({ values }) =>
        Array.from(values, (value) => (Number.isNaN(value) ? null : value)),
      );
      this.#plot.setData([panel.positions, ...lines.reverse()]);
    }
  }

  resize({ clientWidth: width, clientHeight: height }: HTMLElement): void {
    this.#plot.setSize({ width, height });
  }

  /** Where the cursor is, as shares of the part in view; undefined if it is outside. */
  get cursor(): [x: number, y: number] | undefined {
    const {
      cursor: { left = -1, top = -1 },
      over,
    } = this.#plot;
    return left < 0 ? undefined : [left / over.clientWidth, 1 - top / over.clientHeight];
  }

  moveCursor(x: number, y: number): void {
    const { clientWidth, clientHeight } = this.#plot.over;
    const inside = (share: number) => Math.min(0.999, Math.max(0.001, share));
    this.#plot.setCursor({ left: inside(x) * clientWidth, top: (1 - inside(y)) * clientHeight });
  }

  destroy(): void {
    this.#plot.destroy();
  }

  /** Averages columns where there are more than pixels: dropping some could drop a narrow pulse. */
  #narrowed(width: number): HTMLCanvasElement | OffscreenCanvas {
    if (width < 1 || width >= this.#bitmap.width) return this.#bitmap;
    const canvas = new OffscreenCanvas(width, this.#bitmap.height);
    const context = canvas.getContext("2d");
    if (context) context.imageSmoothingQuality = "high";
    context?.drawImage(this.#bitmap, 0, 0, width, canvas.height);
    return canvas;
  }

  #paint({ ctx, bbox }: uPlot): void {
    if (!isImage(this.#panel) || this.#bitmap.width === 0) return;

    const [[left, right], [bottom, top]] = [this.#x, this.#y];
    const target = [bbox.left, bbox.top, bbox.width, bbox.height] as const;
    ctx.save();
    ctx.fillStyle = color("no-data")();
    ctx.fillRect(...target);
    ctx.imageSmoothingEnabled = false;
    const source = this.#narrowed(Math.floor(bbox.width / (right - left)));
    const { width, height } = source;
    ctx.drawImage(
      source,
      left * width,
      (1 - top) * height,
      (right - left) * width,
      (top - bottom) * height,
      ...target,
    );
    ctx.restore();
  }

  #readout(plot: uPlot): string {
    const panel = this.#panel;
    const { left = -1, top = -1, idx } = plot.cursor;
    if (left < 0 || typeof idx !== "number") return "";
    if (!isImage(panel)) {
      const values = panel.series.map(({ name, values }) => `${name} ${valueText(values[idx])}`);
      return [placeText(panel.x, this.#x, panel.positions[idx]), ...values].join(" · ");
    }
    const [x, y] = [plot.posToVal(left, "x"), plot.posToVal(top, "y")];
    const cell = (share: number, count: number) =>
      Math.max(0, Math.min(count - 1, Math.floor(share * count)));
    const value =
      panel.values[
        cell(shareOf(panel.y, y), panel.rows) * panel.columns + cell(shareOf(panel.x, x), panel.columns)
      ];
    return `${placeText(panel.x, this.#x, x)} · ${placeText(panel.y, this.#y, y)} · S/N ${valueText(value)}`;
  }

  #selected(plot: uPlot, onSelect: Listeners["onSelect"]): void {
    const { left, top, width, height } = plot.select;
    const share = (name: "x" | "y", position: number) =>
      shareOf(this.#panel[name], plot.posToVal(position, name));
    onSelect(
      width > 4 ? [share("x", left), share("x", left + width)] : undefined,
      height > 4 && isImage(this.#panel) ? [share("y", top + height), share("y", top)] : undefined,
    );
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }
}
