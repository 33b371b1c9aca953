import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FILTERBANK, FOLD, LAYOUT, withRecording } from "./support.js";

const recorded = withRecording(0.1);
const SPIN = "fold scan.vdif --polyco scan.polyco";

test.each([
  [2, /Did you mean fold\?/, "fodl scan.vdif"],
  [2, /Did you mean --sideband\?/, `${SPIN} --sidband U`],
  [2, /Did you mean --dm\?/, `${FOLD} -dm 25`],
  [2, /missing required argument/, "fold"],
  [2, /--polyco needs a value, but is followed by --force/, "fold scan.vdif --polyco --force"],
  [2, /give --polyco or --period/, `fold scan.vdif ${LAYOUT}`],
  [2, /--freq/, `${SPIN} --sideband U -o a.npz`],
  [2, /--sideband/, `${SPIN} --freq 600 --pol L,R -o a.npz`],
  [2, /--freq must be a frequency .*"600ms"/, `${SPIN} --freq 600ms`],
  [2, /--dm must be a number from 0, not -5/, `${FOLD} --dm -5`],
  [2, /--nbin must be a whole number/, `${FOLD} --nbin 1.5`],
  [1, /last 0\.1 s.*DM 5000.*1\.537 s.*--nchan 16/, `${FOLD} --dm 5000 --nchan 1 -o a.npz`],
  [2, /--memory-limit/, `${FOLD} --memory-limit 100k`],
  [2, /--start is 5 s.*100 ms/, `${FOLD} --start 5`],
  [2, /a\.txt.*\.npz/, `${FOLD} -o a.txt`],
  [2, /also another output/, `${FOLD} -o a.png -o ./a.png`],
  [2, /\.fits.*--freq/, "fold scan.vdif --period 5ms -o a.fits"],
  [1, /Cannot write none\/a\.png: no such/, `${FOLD} -o a.npz -o none/a.png`],
  [1, /Cannot read none\.vdif: no such/, "info none.vdif"],
  [1, /scan\.vdif is binary/, `fold scan.vdif --polyco scan.vdif ${LAYOUT}`],
  [1, /scan\.polyco/, "check scan.polyco"],
  [1, /scan\.vdif is not a result/, "plot scan.vdif -o a.png"],
  [1, /scan\.vdif is not a part.*--shard/, "merge scan.vdif -o a.npz"],
  [2, /needs --tsamp/, `filterbank scan.vdif ${LAYOUT} --nchan 8 -o a.fil`],
  [2, /with -o.*\.fil/, FILTERBANK],
  [2, /--shard is K\/N/, `${FOLD} --shard 0/4 -o part`],
  [2, /one -o for the part/, `${FOLD} --shard 1/4 -o a.png`],
  [2, /--resume .* -o/, `${FOLD} --resume`],
  [2, /--dry-run needs --slurm/, `${FOLD} --dry-run -o a.npz`],
  [2, /cannot pass on --array/, `${FOLD} --slurm 2 --dry-run --sbatch --array=1-9 -o a.npz`],
  [2, /--ra|right ascension/i, `${FOLD} --slurm 2 --dry-run --ra 99 -o a.fits`],
  [2, /--thread-ids/, "export scan.vdif --threads 0,1 -o a.npy"],
  [2, /--thread-ids must be a list without repeats/, "export scan.vdif --thread-ids 1,1 -o a.npy"],
  [2, /asks for 7, but scan\.vdif has threads 0-1/, "export scan.vdif --thread-ids 7 -o a.npy"],
  [2, /--levels is for \.npy/, "export scan.vdif --levels -3,-1,1,3 -o a.vdif"],
  [2, /also an input/, "export scan.vdif --force -o scan.vdif"],
  [2, /also an input/, `${FOLD} --shard 1/2 --force -o scan.polyco`],
  [2, /scan\.polyco exists; --force/, "simulate -o other.vdif --polyco scan.polyco"],
  [2, /"yesterday" is not a UTC time/, "phase --polyco scan.polyco yesterday"],
  [2, /--freq/, "phase --polyco scan.polyco --freq -5 60310.5"],
  [1, /2024-01-02.*2024-01-01T11:30/s, "phase --polyco scan.polyco 60310.5 60311"],
])("exit %i and %s from: %s", async (code, pattern, line) => {
  const { stdout } = await recorded().refuses(code, pattern, line);
  expect(stdout).not.toContain("S/N");
});

test("a polyco that does not cover the data is refused with both times", async () => {
  const folder = recorded();
  writeFileSync(folder.at("late"), folder.read("scan.polyco").toString().replace("60310.5", "60320.5"));
  await folder.refuses(
    1,
    /2024-01-11.*2024-01-01T12:00.*--polyco/s,
    `fold scan.vdif --polyco late ${LAYOUT} -o a.npz`,
  );
});

test("an output that exists is kept without --force, and a folder or an input even with it", async () => {
  const folder = recorded();
  for (const name of ["a.npz", "a.svg"]) writeFileSync(folder.at(name), "mine");
  mkdirSync(folder.at("b.npz"));
  symlinkSync("scan.vdif", folder.at("link.npy"));
  await folder.refuses(2, /a\.npz exists; --force replaces it/, `${FOLD} -o new.svg -o a.npz`);
  await folder.refuses(2, /a\.svg exists/, `${FOLD} -o new.npz -o a.svg`);
  await folder.refuses(1, /it is a folder/, `${FOLD} --force -o a.npz -o b.npz`);
  await folder.refuses(2, /also an input/, "export scan.vdif --force -o link.npy");
  expect(["a.npz", "a.svg"].map((name) => folder.read(name).toString())).toEqual(["mine", "mine"]);
  await folder.ok(`${FOLD} --force -o a.npz -o a.svg`);
  expect(folder.read("a.svg").toString()).toContain("<svg");
});
