export type Fact = readonly [name: string, value: string | number | undefined | null | false];

/** Names and values; a fact without a value is left out. */
export function Facts({ facts, look = "facts" }: { facts: readonly Fact[]; look?: "facts" | "figures" }) {
  return (
    <dl class={look}>
      {facts
        .filter(([, value]) => value || value === 0)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export const rounded = (value: number, digits: number) => Number(value.toPrecision(digits));

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${rounded(bytes / 1000 ** power, 3)} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}
