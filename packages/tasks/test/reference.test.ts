import { broadcastLabel, MHz, Time } from "@pkg/core";
import { Channelize, Fold, Integrate, Power, PulseStack, Reshape, SetAttribute, Square } from "@pkg/tasks";
import { expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { describeShared, reference } from "../../../test/support/shared";
import { readAll, streamOf } from "./streams";

describeShared("detection and integration against the references", () => {
  function recording() {
    const { data, shape, startTime, sampleRateHz } = reference("decode_sample");
    const file = streamOf("float32", shape, data, {
      startTime: Time.fromIso(startTime),
      sampleRate: sampleRateHz,
    });
    const frequency = [311.25, 327.25, 343.25, 359.25].map((edge) => [edge * MHz]);
    return new SetAttribute(new Reshape(file, [4, 2]), { frequency, sideband: 1, polarization: ["L", "R"] });
  }
  const phaseOf = (stream) => (time) => 6421.7 * time.secondsSince(stream.startTime);

  test.each([
    ["power_integrate", (s) => new Integrate(new Power(new Channelize(s, 16)), 100)],
    ["integrate_time", (s) => new Integrate(new Square(s), { seconds: 33.3e-6 })],
    ["fold", (s) => new Fold(new Square(s), 32, phaseOf(s))],
    ["pulse_stack", (s) => new PulseStack(new Square(s), 16, phaseOf(s))],
  ])("%s", async (name, make) => {
    const expected = reference(name);
    const stream = make(recording());
    expect(stream.shape).toEqual(expected.fullShape);
    expect(stream.startTime.toIso()).toBe(expected.startTime);
    expect(stream.sampleRate).toBeCloseTo(expected.sampleRateHz ?? 6421.7, 6);
    expect(stream.polarization).toEqual(expected.polarization);
    expect(broadcastLabel(stream.frequency, stream.sampleShape)).toEqual(
      broadcastLabel(expected.frequencyHz, stream.sampleShape),
    );
    expect(relativeRms((await readAll(stream)).data, expected.data)).toBeLessThan(
      expected.relativeRmsTolerance,
    );
  });
});
