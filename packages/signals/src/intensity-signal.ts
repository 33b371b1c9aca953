import { type RealDType, UsageError } from "@pkg/core";
import { type Attributes, GetItem } from "@pkg/tasks";
import { resultOf } from "./evaluate.js";
import { alongAxis, RadioSignal, type RadioSignalOptions } from "./radio-signal.js";
import type { SignalData } from "./signal.js";

const STOKES = ["I", "Q", "U", "V"] as const;
export type StokesName = (typeof STOKES)[number];

export function checkPolAxis(signal: RadioSignal, length: number): void {
  if (signal.shape[2] !== length) {
    throw new UsageError(
      `${signal.constructor.name} needs shape [time, channel, ${length}, …], not [${signal.shape}].`,
    );
  }
}

/** The data of the polarisation called `name`, where `names` label axis 2. */
export function componentOf<S extends RadioSignal>(signal: S, names: readonly string[], name: string) {
  if (!names.includes(name)) throw new UsageError(`The signal holds ${names.join(", ")}, not ${name}.`);
  return resultOf(new GetItem(signal.toStream(), [{}, names.indexOf(name)]), signal) as SignalData<
    S["dtype"]
  >;
}

/** Powers, of shape [time, channel, …]. */
export class IntensitySignal<D extends RealDType = RealDType> extends RadioSignal<D> {
  constructor(data: SignalData<D>, options: RadioSignalOptions) {
    super(data, options);
    if (!this.dtype.startsWith("float")) {
      throw new UsageError(`${new.target.name} needs float32 or float64 samples, not ${this.dtype}.`);
    }
  }
}

/** Stokes I, Q, U and V, of shape [time, channel, 4, …]. */
export class FullStokesSignal<D extends RealDType = RealDType> extends IntensitySignal<D> {
  constructor(data: SignalData<D>, options: RadioSignalOptions) {
    super(data, options);
    checkPolAxis(this, 4);
  }

  override get axesLabels(): Readonly<Record<string, number>> {
    return { time: 0, freq: 1, pol: 2 };
  }

  /** One Stokes parameter. */
  component(name: StokesName): IntensitySignal<D> {
    return new IntensitySignal<D>(componentOf(this, STOKES, name), this.labels);
  }

  get stokesI(): IntensitySignal<D> {
    return this.component("I");
  }

  get stokesQ(): IntensitySignal<D> {
    return this.component("Q");
  }

  get stokesU(): IntensitySignal<D> {
    return this.component("U");
  }

  get stokesV(): IntensitySignal<D> {
    return this.component("V");
  }

  protected override get streamLabels(): Attributes {
    return { ...super.streamLabels, polarization: alongAxis(STOKES, 2, this.ndim) };
  }
}
