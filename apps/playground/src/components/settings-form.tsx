import { FIELDS, type Field, type JobKind, kindOf, optionOf } from "../fields.js";
import { edit, predictor, preset, recordings, settings } from "../state/inputs.js";
import { addPredictor, anchorDm, dm, errors, run, understood } from "../state/session.js";
import { FileButton } from "./file-button.js";
import { ErrorText } from "./messages.js";

const KINDS: Record<JobKind, { name: string; verb: string }> = {
  fold: { name: "Fold a pulsar", verb: "Fold" },
  filterbank: { name: "Find a burst", verb: "Dedisperse" },
};

const fieldsOf = (group: Field["group"]) =>
  FIELDS.filter(
    (field) => field.group === group && (field.only ?? kindOf(settings.value)) === kindOf(settings.value),
  );

function FieldInput({ field }: { field: Field }) {
  const { name, label, hint, parse } = field;
  const error = errors.value[optionOf(field)];
  const text = settings.value[name] ?? "";
  const common = { id: name, "aria-invalid": !!error, "aria-describedby": error && `${name}-error` };
  return (
    <>
      {parse ? (
        <label class="field">
          {label}
          <input
            {...common}
            value={text}
            placeholder={
              hint ?? understood.value?.plan?.defaults[name] ?? (field.group === "job" ? "automatic" : "")
            }
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
            onInput={(event) => edit(name, event.currentTarget.value)}
          />
        </label>
      ) : (
        <label class="check">
          <input
            {...common}
            type="checkbox"
            checked={text !== ""}
            onChange={() => edit(name, text ? "" : "1")}
          />
          {label}
        </label>
      )}
      <ErrorText id={`${name}-error`} message={error} />
    </>
  );
}

function Fields({ fields }: { fields: Field[] }) {
  return (
    <div class="fields">
      {fields.map((field) => (
        <FieldInput key={field.name} field={field} />
      ))}
    </div>
  );
}

function Predictor() {
  const [file, read] = [predictor.value, understood.value?.predictor];
  if (kindOf(settings.value) !== "fold" && !errors.value.polyco) return null;
  return (
    <>
      <div class="loaded">
        <p>
          {file ? <strong>{file.name}</strong> : "Polyco or tempo2 predictor"}
          {file && read && <small>{`${read.source} · DM ${read.dm}`}</small>}
        </p>
        {file ? (
          <button type="button" aria-label="Remove the polyco" onClick={() => (predictor.value = undefined)}>
            Remove
          </button>
        ) : (
          <FileButton id="predictor" label="Choose" onFiles={([picked]) => addPredictor(picked)} />
        )}
      </div>
      <ErrorText id="polyco-error" message={errors.value.polyco} />
    </>
  );
}

export function SettingsForm() {
  const kind = kindOf(settings.value);
  const more = fieldsOf("more");
  const moreInUse = more.some((field) => errors.value[optionOf(field)] || settings.value[field.name]);
  const placed = ["recording", "polyco", ...FIELDS.map(optionOf)];
  function submit(event: Event) {
    event.preventDefault();
    if (!preset.value) anchorDm.value = dm.value;
    run();
  }
  return (
    <form class="settings" aria-label="Settings" onSubmit={submit}>
      <h2>Frequency layout</h2>
      <Fields fields={fieldsOf("layout")} />
      {understood.value?.layout && recordings.value.length > 0 && (
        <details id="layout" class="understood" open={!preset.value}>
          <summary>{understood.value.layout[0]}</summary>
          {understood.value.layout.slice(1).map((line) => (
            <p key={line}>{line}</p>
          ))}
        </details>
      )}
      <h2>Process</h2>
      <div class="choices">
        {(Object.keys(KINDS) as JobKind[]).map((name) => (
          <button key={name} type="button" aria-pressed={kind === name} onClick={() => edit("job", name)}>
            {KINDS[name].name}
          </button>
        ))}
      </div>
      <Predictor />
      <Fields fields={fieldsOf("job")} />
      <details
        // Opened by what it holds, but never shut under the user's hands.
        ref={(details) => {
          if (details && moreInUse) details.open = true;
        }}
      >
        <summary>More settings</summary>
        <Fields fields={more} />
      </details>
      {Object.entries(errors.value).map(
        ([option, message]) => !placed.includes(option) && <ErrorText key={option} message={message} />,
      )}
      <button type="submit" class="primary" disabled={recordings.value.length === 0}>
        {KINDS[kind].verb}
      </button>
    </form>
  );
}
