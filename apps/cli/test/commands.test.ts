import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { describeShared, sharedPath } from "../../../test/support/shared.js";
import {
  FILTERBANK,
  FOLD,
  Folder,
  FRAME_BYTES,
  LAYOUT,
  parseNpy,
  printedPulse,
  withRecording,
} from "./support.js";

const recorded = withRecording(0.25);
const PNG = Buffer.from("\x89PNG", "latin1");

test("demo finds its pulse, runs twice, and leaves only its figure", async () => {
  const folder = new Folder();
  mkdirSync(folder.at("tmp"));
  writeFileSync(folder.at("demo.vdif"), "mine");
  for (const _ of [1, 2]) {
    const { stdout, stderr } = await folder.ok("demo", [], { TMPDIR: folder.at("tmp") });
    expect(Math.abs(printedPulse(stdout).phase - 0.3)).toBeLessThan(0.001);
    expect(stdout).toMatch(/█.*\d× real time/s);
    expect(stderr).toBe("");
  }
  expect(folder.list()).toEqual(["demo.vdif", "pulsekit-demo.png", "tmp"]);
  expect(folder.list("tmp")).toEqual([]);
  expect(folder.read("demo.vdif").toString()).toBe("mine");
  expect(folder.read("pulsekit-demo.png").subarray(0, 4)).toEqual(PNG);
  await folder.refuses(2, /exists; --force/, "demo -o pulsekit-demo.png");
});

test.each(["slow --duration 2 --sideband L --complex", "burst"])(
  "the command that simulate --preset %s suggests finds the pulse",
  async (preset) => {
    const folder = new Folder();
    const { stdout } = await folder.ok(`simulate --preset ${preset} -o`, ["it's $HOME.vdif"]);
    const found = await folder.shell(stdout.trimEnd().split("\n").at(-1));
    expect(found.code, found.stderr).toBe(0);
    expect(Number(/S\/N ([\d.]+)/.exec(found.stdout)[1])).toBeGreaterThan(12);
  },
);

describe("fold", () => {
  test("draws the pulse at its phase and writes nothing without -o", async () => {
    const folder = recorded();
    const { stdout } = await folder.ok(FOLD);
    expect(stdout).toContain("centre 600 MHz, upper sideband: stream 0 = L, stream 1 = R");
    const tallest = stdout.split("\n").find((line) => line.includes("█"));
    expect(tallest.indexOf("█") - 2).toBe(Math.floor(0.3 * 64));
    expect(folder.list()).toEqual(["scan.polyco", "scan.vdif"]);
  });

  test("writes every output, which info and plot read back", async () => {
    const folder = recorded();
    const labels = "--source B1937 --ra 19:39:38.5 --dec -21:34:59 --telescope GBT";
    const outputs = "-o a.npz -o a.fits -o a.png -o a.svg";
    const { stdout } = await folder.ok(
      `${FOLD} --nchan 8 --nbin 128 --subint 50ms ${labels} ${outputs} --quiet`,
    );
    expect(stdout.trimEnd().split("\n")).toHaveLength(1);
    const shape = { kind: "fold", nsub: 5, npol: 4, nchan: 8, nbin: 128, dm: 25 };
    const meta = { source: "B1937", telescope: "GBT", declination: expect.stringMatching(/^-21:34:59/) };
    expect(await folder.json("info --each a.npz a.fits")).toMatchObject([
      { ...shape, meta },
      { ...shape, meta },
    ]);
    expect(folder.read("a.fits").toString("latin1")).toContain(`pulsekit ${FOLD} --nchan 8`);
    expect(folder.read("a.png").subarray(0, 4)).toEqual(PNG);
    expect((await folder.ok("plot a.npz -o b.svg --quiet")).stdout).toBe(stdout);
    expect(folder.read("b.svg").toString()).toBe(folder.read("a.svg").toString());
    const smeared = await folder.ok("plot a.fits --dm 10 --title Smeared -o c.svg");
    expect(Number(/S\/N ([\d.]+)/.exec(smeared.stdout)[1])).toBeLessThan(printedPulse(stdout).snr / 2);
    expect(folder.read("c.svg").toString()).toContain("Smeared");
  });

  test("gives a figure by itself sub-integrations", async () => {
    expect((await recorded().ok(`${FOLD} -o a.svg`)).stdout).toContain("16 sub-integrations");
  });

  test("takes several files as one recording, and a polyco in UTF-16", async () => {
    const folder = recorded();
    const bytes = folder.read("scan.vdif");
    writeFileSync(folder.at("1.vdif"), bytes.subarray(0, 100 * FRAME_BYTES));
    writeFileSync(folder.at("2.vdif"), bytes.subarray(100 * FRAME_BYTES));
    const text = folder.read("scan.polyco").toString().replaceAll("\n", "\r\n");
    writeFileSync(folder.at("wide.txt"), `\ufeff${text}`, "utf16le");
    await folder.ok(`${FOLD} -o whole.npz`);
    await folder.ok(`fold 1.vdif 2.vdif --polyco wide.txt ${LAYOUT} -o pieces.npz`);
    expect((await folder.result("pieces.npz")).profile).toEqual((await folder.result("whole.npz")).profile);
  });

  test("--zap empties the channels named, and --zap-sk leaves the file after it alone", async () => {
    const folder = recorded();
    const flags = `--polyco scan.polyco ${LAYOUT} --nchan 8 --nbin 1 --zap 596.2-597.5 --zap 0.6035GHz`;
    const kept = async (line) => {
      await folder.ok(`fold ${line} ${flags} --force -o a.npz`);
      return Array.from((await folder.result("a.npz")).weight.data);
    };
    const plain = await kept("scan.vdif");
    expect(plain.map(Math.sign)).toEqual([0, 0, 1, 1, 1, 1, 1, 0]);
    const [usual, strict] = [await kept("--zap-sk scan.vdif"), await kept("scan.vdif --zap-sk 1")];
    expect(usual[3]).toBeLessThanOrEqual(plain[3]);
    expect(strict[3]).toBeLessThan(0.9 * usual[3]);
  });
});

test("filterbank writes SIGPROC in the shape asked for", async () => {
  const folder = recorded();
  await folder.ok(`${FILTERBANK} --bits 32 --start 0.05 --duration 64ms -o a.fil -o a.npz`);
  const [fil, npz] = await folder.json("info --each a.fil a.npz");
  expect(fil).toMatchObject({ bits: 32, shape: [500, 32], sampleRateHz: expect.closeTo(1 / 128e-6) });
  expect(npz).toMatchObject({ ntime: 500, nchan: 32, startTime: "2024-01-01T12:00:00.050000000" });
});

describe("a damaged recording", () => {
  /** Thread 1 loses steps 10 to 12, thread 0 repeats step 20, and steps 30 and 31 change places. */
  function damage(folder) {
    const bytes = folder.read("scan.vdif");
    const frames = Array.from({ length: 250 }, (_, i) =>
      bytes.subarray(i * FRAME_BYTES, (i + 1) * FRAME_BYTES),
    );
    [frames[60], frames[62]] = [frames[62], frames[60]];
    const kept = frames.flatMap((frame, i) =>
      [21, 23, 25].includes(i) ? [] : i === 40 ? [frame, frame] : [frame],
    );
    writeFileSync(folder.at("bad.vdif"), Buffer.concat(kept));
    return folder;
  }

  test("fails check, which says what and when", async () => {
    const folder = damage(recorded());
    expect((await folder.ok("check scan.vdif")).stdout).toContain("No damage found");
    const { code, stdout } = await folder.run("check bad.vdif");
    expect(code).toBe(1);
    expect(stdout).toMatch(/^ +0 +125 +0 +0 +0 +1 +1 .*\n +1 +122 +3 +0 +0 +0 +0 /m);
    expect(stdout).toMatch(/12:00:00.020000000 \(\+20 ms\) +3 frames \(6 ms\) +thread 1/);
    const json = await folder.run("check bad.vdif --json");
    expect([json.code, JSON.parse(json.stdout)]).toMatchObject([1, { lost: 3, repeated: 1, misordered: 1 }]);
  });

  test("is exported with its gap marked, and repaired to the very frames", async () => {
    const folder = damage(recorded());
    const { stderr } = await folder.ok("export bad.vdif --duration 30ms --fill-value nan -o a.npy");
    expect(stderr).toMatch(/^warning: .*3 /m);
    const { data } = parseNpy(folder.read("a.npy"));
    expect([data.findIndex(Number.isNaN), data.findLastIndex(Number.isNaN)]).toEqual([640001, 831999]);
    await folder.ok("export bad.vdif --start 2024-01-01T12:00:00.030 --duration 0.1 -o a.vdif");
    expect(
      folder.read("a.vdif").equals(folder.read("scan.vdif").subarray(30 * FRAME_BYTES, 130 * FRAME_BYTES)),
    ).toBe(true);
    await folder.ok("export bad.vdif --thread-ids 0 -o left.vdif");
    expect(await folder.json("check left.vdif")).toMatchObject({ frames: 125, info: { threadIds: [0] } });
  });
});

test("phase prints phase, spin frequency and period, at another frequency too", async () => {
  const folder = recorded();
  const { stdout } = await folder.ok("phase --polyco scan.polyco 2024-01-01T12:00:01.0015 60310.50001");
  expect(stdout).toMatch(/ 200\.3000000000 +200\.0+ +0\.0050+\n.* 172\.8000000000 /);
  const [low] = await folder.json("phase --polyco scan.polyco --freq 302 60310.5");
  expect(Number(low.phase)).toBeCloseTo((-200 * 25 * (302 ** -2 - 604 ** -2)) / 2.41e-4, 8);
});

describeShared("phase", () => {
  test("gives the exact predictions as JSON", async () => {
    const name = "B1937_polyco.dat";
    const { points } = JSON.parse(readFileSync(sharedPath("reference", "polyco.json"), "utf8"))[name];
    const words = [sharedPath("data", "polyco", name), ...points.map(({ mjd }) => mjd)];
    const printed = JSON.parse((await new Folder().ok("phase --json --polyco", words)).stdout);
    expect(printed).toEqual(
      points.map(({ phase, frequencyHz }) => ({
        phase: expect.stringMatching(`^${phase.split(".")[0]}\\.`),
        frequencyHz: expect.closeTo(Number(frequencyHz), 9),
      })),
    );
    const fraction = ({ phase }) => Number(phase.replace(/^\d+/, "0"));
    expect(printed.map(fraction)).toEqual(points.map((point) => expect.closeTo(fraction(point), 10)));
  });
});
