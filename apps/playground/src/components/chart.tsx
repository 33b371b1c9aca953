import { type Signal, useSignal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { dark } from "../state/theme.js";
import { type Panel, Plotter, type Span, WHOLE } from "./plotter.js";

interface Props {
  title: string;
  panel: Panel;
  /** Shared by charts that zoom together along x. */
  zoom?: Signal<Span>;
  /** Where on the x axis, from 0 to 1, the zoom button aims. */
  focus?: number;
  size: "short" | "tall";
}

const NARROWEST = 1e-4;
const CURSOR_STEP = 0.01;

/** A span of `width` with `centre` as near its middle as the axis allows. */
function around(centre: number, width: number): Span {
  const size = Math.min(1, Math.max(NARROWEST, width));
  const from = Math.min(1 - size, Math.max(0, centre - size / 2));
  return [from, from + size];
}

const middleOf = ([from, to]: Span) => (from + to) / 2;
const bounded = (span: Span) => around(middleOf(span), span[1] - span[0]);

export function Chart({ title, panel, zoom, focus, size }: Props) {
  const [ownX, y, readout] = [useSignal(WHOLE), useSignal(WHOLE), useSignal("")];
  const x = zoom ?? ownX;
  const target = useRef<HTMLDivElement>(null);
  const plotter = useRef<Plotter>();
  const series = "series" in panel ? panel.series : [];

  // Only another number of lines needs another plot.
  useLayoutEffect(() => {
    const element = target.current;
    if (!element) return;
    const made = new Plotter(element, panel, {
      onCursor: (text) => (readout.value = text),
      onSelect(across, up) {
        if (across) x.value = bounded(across);
        if (up) y.value = bounded(up);
      },
    });
    plotter.current = made;
    const observer = new ResizeObserver(() => made.resize(element));
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [series.length]);
  useLayoutEffect(
    () => plotter.current?.show(panel, x.value, y.value),
    [panel, x.value, y.value, dark.value],
  );

  const [from, to] = x.value;
  const zoomed = to - from < 1 || y.value[1] - y.value[0] < 1;
  function zoomBy(
    factor: number,
    centre = to - from === 1 && focus !== undefined ? focus : middleOf(x.value),
  ) {
    x.value = around(centre, (to - from) / factor);
  }
  function showAll() {
    x.value = y.value = WHOLE;
  }
  function press(event: KeyboardEvent) {
    const [across, up] = plotter.current?.cursor ?? [0.5, 0.5];
    const step = event.shiftKey ? 10 * CURSOR_STEP : CURSOR_STEP;
    function move(right: number, higher: number) {
      // At the edge, the view moves instead.
      if (across + right < 0 || across + right > 1) zoomBy(1, middleOf(x.value) + right * (to - from));
      plotter.current?.moveCursor(across + right, up + higher);
    }
    const zoomIn = () => zoomBy(2, plotter.current?.cursor && from + across * (to - from));
    const action = {
      ArrowLeft: () => move(-step, 0),
      ArrowRight: () => move(step, 0),
      ArrowUp: () => move(0, step),
      ArrowDown: () => move(0, -step),
      "+": zoomIn,
      "=": zoomIn,
      "-": () => zoomBy(0.5),
      "0": showAll,
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  return (
    <figure class={`chart ${size}`} aria-label={title}>
      <figcaption>
        <h3>{title}</h3>
        <span class="legend">
          {series.length > 1 &&
            series.map(({ name }, i) => (
              <span key={name} class={`series-${i}`}>
                {name}
              </span>
            ))}
        </span>
        {zoomed && (
          <button type="button" onClick={showAll}>
            Show all
          </button>
        )}
        <button type="button" tabIndex={-1} aria-label="Zoom in" onClick={() => zoomBy(2)}>
          +
        </button>
      </figcaption>
      <div
        ref={target}
        class="canvas"
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys for the cursor and zoom
        tabIndex={0}
        aria-label={`${title}. Arrow keys move the cursor; plus, minus and zero zoom.`}
        onKeyDown={press}
      />
      <output>{readout}</output>
    </figure>
  );
}
