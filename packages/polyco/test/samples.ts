import { Time } from "@pkg/core";
import { Phase } from "@pkg/phase";

export const TEXT = `B1234+56    4-Sep-17   60000.00   58000.25000000000            10.000000 -0.713 -5.324
 123456789012.345678  100.123456789012   ao   60    4  1400.000
  1.25000000000000000e-01  2.50000000000000000e+00 -7.81250000000000000e-03
  2.44140625000000000e-04
B1234+56    4-Sep-17   70000.00   58000.29166666660            10.000000 -0.716 -5.175
 123457149606.250000  100.123456789012   ao   60    4  1400.000
 -2.50000000000000000e-01  2.50000000000000000e+00  7.81250000000000000e-03
 -2.44140625000000000e-04
`;

export const CHEBYSHEV = `ChebyModelSet 2 segments
ChebyModel BEGIN
PSRNAME J1234+5678
SITENAME pks
TIME_RANGE 58000.25 58000.375
FREQ_RANGE 600 800
DISPERSION_CONSTANT -4149377.5
NCOEFF_TIME 4
NCOEFF_FREQ 4
COEFFS 4000001.5 0.75 -0.31
 0.12
COEFFS 1080000.25 -0.43 0.27
 0.09
COEFFS 1.7 0.21 -0.13
 0.05
COEFFS -0.6 0.11 0.07
 -0.03
ChebyModel END
ChebyModel BEGIN
PSRNAME J1234+5678
SITENAME pks
TIME_RANGE 58000.375 58000.5
FREQ_RANGE 600 800
DISPERSION_CONSTANT -4149000.25
NCOEFF_TIME 3
NCOEFF_FREQ 2
COEFFS 8320007.1 -0.5
COEFFS 1080003.5 0.2
COEFFS -2.2 0.4
ChebyModel END
`;

export const NOON = Time.fromMjd("58000.5");
export const at = (seconds) => NOON.add({ seconds });

/** An hour of a steady 100 Hz pulsar whose phase is 1e11 + 0.75 at noon. */
export const entry = (seconds = 0, changes = {}) => ({
  source: "B1234+56",
  site: "ao",
  dm: 10,
  tmid: at(seconds),
  rphase: new Phase(1e11, 0.75).add(100 * seconds),
  f0: new Phase(100),
  span: 3600,
  frequency: 1400e6,
  coefficients: [0],
  ...changes,
});
