/**
 * Whether `m` powers with these sums are unlike Gaussian noise, by the spectral-kurtosis estimator of Nita and
 * Gary (2010). Too few powers to tell, or no power at all, count as noise.
 */
export function isInterference(m: number, sum: number, sumOfSquares: number, sigma: number): boolean {
  if (m < 16) return false;
  const kurtosis = ((m + 1) / (m - 1)) * ((m * sumOfSquares) / (sum * sum) - 1);
  const spread = Math.sqrt((4 * m * m) / ((m - 1) * (m + 2) * (m + 3)));
  // The estimator is skewed by 10/√m: measure it against a log-normal of that skewness.
  const shape = 10 / Math.sqrt(m) / 3;
  const stretched = 1 + ((kurtosis - 1) / spread) * shape;
  return stretched <= 0 || Math.abs(Math.log(stretched) / shape + shape / 2) > sigma;
}
