/**
 * Whether `m` powers with these sums lie more than `sigma` from Gaussian noise, by the generalised spectral-kurtosis
 * estimator of Nita and Gary (2010). `shape` is that of each power's gamma distribution: 1 for a complex voltage, ½
 * for a real one, and n for a mean of n complex ones. Fewer than 16 powers, or no power at all, count as noise.
 */
export function isInterference(
  m: number,
  sum: number,
  sumOfSquares: number,
  sigma: number,
  shape = 1,
): boolean {
  if (m < 16) return false;
  const total = m * shape;
  const kurtosis = ((total + 1) / (m - 1)) * ((m * sumOfSquares) / (sum * sum) - 1);
  const variance = (2 * m * total * (shape + 1)) / ((m - 1) * (total + 2) * (total + 3));
  const spread = Math.sqrt(variance);
  const skewness =
    (4 * m * ((shape + 4) * total - 5 * shape - 2)) / ((m - 1) * (total + 4) * (total + 5) * spread);
  // The estimator is far from normal, so measure it against a log-normal with the same first three moments.
  const variation = 2 * Math.sinh(Math.asinh(skewness / 2) / 3);
  const width = Math.sqrt(Math.log1p(variation ** 2));
  const stretched = 1 + ((kurtosis - 1) / spread) * variation;
  return stretched <= 0 || Math.abs(Math.log(stretched) / width + width / 2) > sigma;
}
