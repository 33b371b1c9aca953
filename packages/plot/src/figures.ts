import { type DynamicSpectrum, type FoldedData, type Meta, MHz, type Time } from "@pkg/core";
import { drawColorBar, drawImage, drawLegend, drawLines } from "./draw.js";
import { foldPanels } from "./fold-panels.js";
import { timeUnit } from "./panels.js";
import { spectrumPanels } from "./spectrum-panels.js";
import { svgDocument, text } from "./svg.js";

export interface FigureOptions {
  /** By default the source's name. */
  title?: string;
}

const LEFT = 78;
const TOP = 76;
const GAP = 18;
const BELOW = 50;
const BAR = 10;

const rounded = (value: number, digits: number) => `${+value.toPrecision(digits)}`.replace("-", "−");
const shortened = (raw: string, most: number) => (raw.length > most ? `${raw.slice(0, most - 1)}…` : raw);
const dmText = (dm: number) => `DM ${rounded(dm, 7)} pc cm⁻³`;
const snrText = (snr: number) => `S/N ${snr.toFixed(snr < 100 ? 1 : 0)}`;

function durationText(seconds: number, digits: number): string {
  const unit = timeUnit(seconds);
  return `${rounded(seconds / unit.size, digits)} ${unit.name}`;
}

function heading(
  title: string,
  result: string,
  width: number,
  facts: string[],
  start: Time,
  meta: Meta,
): string {
  const observation = [`${start.toIso(3).replace("T", " ")} UTC`, `MJD ${start.toMjdString(6)}`];
  if (meta.telescope) observation.push(shortened(meta.telescope, 18));
  const bold = { "font-size": 16, "font-weight": "bold" };
  return [
    text(shortened(title, 30), LEFT, 26, bold),
    text(result, LEFT + width, 26, { ...bold, "text-anchor": "end" }),
    text(facts.join("  ·  "), LEFT, 47, { "font-size": 12 }),
    text(observation.join("  ·  "), LEFT, 64, { "font-size": 12 }),
  ].join("");
}

/**
 * An SVG document: the profile with linear and circular polarisation, over phase against frequency and phase
 * against time. A fold of one channel or one sub-integration lacks that panel.
 */
export function foldFigure(fold: FoldedData, options: FigureOptions = {}): string {
  const { profile, byChannel, bySubint, stats } = foldPanels(fold);
  const [nsub, , nchan] = fold.profile.shape;
  const images = [...(nchan > 1 ? [byChannel] : []), ...(nsub > 1 ? [bySubint] : [])];
  const title = options.title ?? (fold.meta.source || "Folded profile");
  const facts = [`Period ${durationText(fold.period, 9)}`, dmText(fold.dm)];
  if (nchan === 1 && fold.frequency[0] > 0) facts.push(`${rounded(fold.frequency[0] / MHz, 7)} MHz`);
  facts.push(`${durationText(fold.subintEdges[nsub] - fold.subintEdges[0], 4)} folded`);
  let box = { x: LEFT, y: TOP, width: 480, height: images.length ? 190 : 300 };
  const parts = [
    heading(title, snrText(stats.snr), box.width, facts, fold.startTime, fold.meta),
    drawLines(box, profile, { left: true, bottom: images.length === 0 }),
  ];
  if (profile.series.length > 1) {
    parts.push(drawLegend(LEFT + (stats.peakPhase < 0.5 ? box.width - 90 : 14), TOP + 22, profile));
  }
  for (const image of images) {
    box = { ...box, y: box.y + box.height + GAP, height: images.length === 1 ? 280 : 210 };
    parts.push(drawImage(box, image, { left: true, bottom: image === images.at(-1) }));
    parts.push(drawColorBar({ ...box, x: LEFT + box.width + 10, width: BAR }, image.color));
  }
  return svgDocument(LEFT + box.width + (images.length ? 78 : 24), box.y + box.height + BELOW, title, parts);
}

/**
 * An SVG document: the dynamic spectrum dedispersed at its `dm`, with its time series and bandpass, and a
 * closer look at the brightest burst if there is one. A single channel gives the time series alone.
 */
export function spectrumFigure(spectrum: DynamicSpectrum, options: FigureOptions = {}): string {
  const { timeSeries, image, bandpass, burst, stats } = spectrumPanels(spectrum);
  const title = options.title ?? (spectrum.meta.source || "Dynamic spectrum");
  const single = spectrum.frequency.length === 1;
  const facts = [
    spectrum.dm ? `Dedispersed at ${dmText(spectrum.dm)}` : "Delays as recorded",
    `${durationText(1 / spectrum.sampleRate, 5)} a sample`,
    `Peak at ${durationText((stats.peakBin + 0.5) / spectrum.sampleRate, 6)}`,
  ];
  const above = { x: LEFT, y: TOP, width: burst ? 440 : 560, height: single ? 240 : 110 };
  const below = { ...above, y: TOP + above.height + GAP, height: 320 };
  const parts = [drawLines(above, timeSeries, { left: true, bottom: single })];
  if (!single) parts.push(drawImage(below, image, { left: true, bottom: true }));
  let right = LEFT + above.width;
  if (burst) {
    const beside = { x: right + GAP, width: 170 };
    parts.push(drawLines({ ...above, ...beside }, burst.timeSeries, { bottom: single }));
    if (!single)
      parts.push(
        drawImage({ ...below, ...beside }, { ...burst.image, color: image.color }, { bottom: true }),
      );
    right = beside.x + beside.width;
  }
  parts.push(
    heading(title, `Peak ${snrText(stats.snr)}`, right - LEFT, facts, spectrum.startTime, spectrum.meta),
  );
  if (single) return svgDocument(right + 24, TOP + above.height + BELOW, title, parts);
  parts.push(drawLines({ ...below, x: right + GAP + 6, width: 90 }, bandpass, { bottom: true }, true));
  parts.push(drawColorBar({ ...above, x: right + GAP + 6, width: BAR }, image.color));
  return svgDocument(right + GAP + 6 + 90 + 24, below.y + below.height + BELOW, title, parts);
}
