import { type Basis, type ComplexDType, isComplex, type RealOf, type Stream, UsageError } from "@pkg/core";
import {
  type Attributes,
  type Item,
  SetAttribute,
  Square,
  Stokes,
  type TimeSlice,
  ToCircular,
  ToLinear,
} from "@pkg/tasks";
import { derive } from "./derive.js";
import { resultOf } from "./evaluate.js";
import { checkPolAxis, componentOf, FullStokesSignal, IntensitySignal } from "./intensity-signal.js";
import { alongAxis, RadioSignal, type RadioSignalOptions } from "./radio-signal.js";
import type { SignalData } from "./signal.js";
import { ToUpperSideband } from "./streams/elementwise.js";

/** A channel of complex voltages is as wide as their rate, so there is no `chanBw`. */
export type BasebandSignalOptions = Omit<RadioSignalOptions, "chanBw">;

export interface DualPolarizationSignalOptions extends BasebandSignalOptions {
  /** Whether axis 2 holds [X, Y] or [L, R]. */
  polType: Basis;
}

export const FEEDS = { linear: ["X", "Y"], circular: ["L", "R"] } as const;

/** Complex upper-sideband voltages, of shape [time, channel, …]. */
export class BasebandSignal<D extends ComplexDType = ComplexDType> extends RadioSignal<D> {
  constructor(data: SignalData<D>, options: BasebandSignalOptions) {
    super(data, { ...options, chanBw: options?.sampleRate });
    if (!isComplex(this.dtype)) {
      throw new UsageError(
        `${new.target.name} needs complex64 or complex128 samples, not ${this.dtype}. fromStream converts real voltages.`,
      );
    }
  }

  conjugate(): this {
    return derive(this, new ToUpperSideband(new SetAttribute(this.toStream(), { sideband: -1 })));
  }

  /** The squared magnitude of each element. */
  toIntensity(): IntensitySignal<RealOf<D>> {
    return new IntensitySignal(resultOf(new Square(this.toStream()), this), this.labels);
  }

  protected override sliceStream(time: TimeSlice, items: Item[]): Stream<D> {
    if ((time?.step ?? 1) !== 1) {
      throw new UsageError(
        `A step of ${time.step} in time would alias the voltages of each channel: use stft instead.`,
      );
    }
    return super.sliceStream(time, items);
  }
}

/** Complex voltages of two polarisations, of shape [time, channel, 2, …]. */
export class DualPolarizationSignal<D extends ComplexDType = ComplexDType> extends BasebandSignal<D> {
  readonly #polType: Basis;

  constructor(data: SignalData<D>, options: DualPolarizationSignalOptions) {
    super(data, options);
    checkPolAxis(this, 2);
    if (!Object.hasOwn(FEEDS, options.polType)) {
      throw new UsageError(`\`polType\` is "linear" or "circular", not ${options.polType}.`, {
        option: "polType",
      });
    }
    this.#polType = options.polType;
  }

  override get labels(): RadioSignalOptions & DualPolarizationSignalOptions {
    return { ...super.labels, polType: this.#polType };
  }

  override get axesLabels(): Readonly<Record<string, number>> {
    return { time: 0, freq: 1, pol: 2 };
  }

  get polType(): Basis {
    return this.#polType;
  }

  /** One polarisation of the signal's present basis. */
  component(name: "X" | "Y" | "L" | "R"): BasebandSignal<D> {
    return new BasebandSignal<D>(componentOf(this, FEEDS[this.#polType], name), this.labels);
  }

  toLinear(): this {
    return derive(this, new ToLinear(this.toStream()), { polType: "linear" });
  }

  /** L = (X − iY)/√2 and R = (X + iY)/√2. */
  toCircular(): this {
    return derive(this, new ToCircular(this.toStream()), { polType: "circular" });
  }

  toStokes(): FullStokesSignal<RealOf<D>> {
    return new FullStokesSignal(resultOf(new Stokes(this.toStream()), this), this.labels);
  }

  protected override get streamLabels(): Attributes {
    return { ...super.streamLabels, polarization: alongAxis(FEEDS[this.#polType], 2, this.ndim) };
  }
}
