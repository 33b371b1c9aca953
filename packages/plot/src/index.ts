export { type FigureOptions, foldFigure, spectrumFigure } from "./figures.js";
export { type FoldPanels, foldPanels } from "./fold-panels.js";
export type { Axis, ImagePanel, LinePanel, Series } from "./panels.js";
export { imagePixels } from "./pixels.js";
export { type SpectrumPanels, type SpectrumView, spectrumPanels } from "./spectrum-panels.js";
