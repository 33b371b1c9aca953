/** A phase, or an array of them, is wholly real or wholly imaginary. */
export interface Kind {
  readonly imaginary: boolean;
}

export function requireSameKind(a: Kind, b: Kind): void {
  if (a.imaginary !== b.imaginary) throw new TypeError("Cannot mix a real phase with an imaginary one.");
}

export function requireReal(a: Kind, method: string): void {
  if (a.imaginary) throw new TypeError(`${method} needs a real phase: use the imaginary one's \`imag\`.`);
}

export function requireImaginary(a: Kind): void {
  if (!a.imaginary) throw new TypeError("exp needs an imaginary phase: for exp(i·phase) use `expI`.");
}

/** The kind of a product or quotient, and whether it changes sign: i·i = −1 and 1/i = −i. */
export function productKind(a: Kind, b: Kind, dividing: boolean): Kind & { negated: boolean } {
  return { imaginary: a.imaginary !== b.imaginary, negated: b.imaginary && a.imaginary !== dividing };
}
