import { formatDuration, formatFrequency } from "@pkg/pipeline";
import { preset } from "../state/inputs.js";
import { anchorDm, dm, setDm } from "../state/session.js";
import type { Picture } from "../worker/viewer.js";
import { rounded } from "./facts.js";

const STEPS = 400;
/** The slider's reach to each side of a pulsar's DM, in turns of sweep across the band. */
const REACH_TURNS = 4;

export function DmSlider({ picture }: { picture: Picture }) {
  const { sweep } = picture;
  if (!sweep) return <p class="note">The DM slider needs several channels with sky frequencies.</p>;
  const anchor = anchorDm.value ?? picture.dm;
  const value = dm.value ?? picture.dm;
  const widest =
    (picture.kind === "fold" ? REACH_TURNS * picture.period : picture.duration / 2) / sweep.secondsPerDm;
  const reach = anchor > 0 ? Math.min(anchor, widest) : Math.min(widest, 2000);
  const digits = Math.max(0, Math.ceil(-Math.log10(reach / STEPS)));
  const delay = value * sweep.secondsPerDm;
  const [low, high] = [sweep.low, sweep.high].map((edge) => formatFrequency(rounded(edge, 6)));
  const turns = picture.kind === "fold" ? `, or ${rounded(delay / picture.period, 3)} turns` : "";
  const slide = (position: number) =>
    setDm(
      `${position ? Number((anchor + (position / STEPS) * reach).toFixed(digits)) : anchor}`.replace(
        /^-.*/,
        "0",
      ),
    );
  return (
    <div class="dm">
      <label for="dm-slider">
        Dispersion measure{" "}
        <strong>
          {value} <small>pc cm⁻³</small>
        </strong>
      </label>
      <input
        id="dm-slider"
        type="range"
        min={anchor > 0 ? -STEPS : 0}
        max={STEPS}
        value={Math.round(((value - anchor) / reach) * STEPS)}
        aria-valuetext={`${value}`}
        onInput={(event) => slide(event.currentTarget.valueAsNumber)}
      />
      <div class="choices">
        <button type="button" aria-pressed={value === 0} onClick={() => setDm("0")}>
          As received
        </button>
        {anchor > 0 && (
          <button type="button" aria-pressed={value === anchor} onClick={() => slide(0)}>
            {preset.value ? "True DM" : `DM ${anchor}`}
          </button>
        )}
      </div>
      <p class="note">
        {value === 0
          ? "Free electrons on the way delay each frequency by 4.15 ms × DM ÷ (frequency in GHz)²."
          : `Drag until the pulse stands upright. Delay from ${high} to ${low}: ${formatDuration(rounded(delay, 3))}${turns}.`}
      </p>
    </div>
  );
}
