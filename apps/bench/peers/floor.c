/* The FFTs of the `fold` workload and nothing else, in FFTW with measured plans: for each polarisation and
   block, one real transform of 2^18 points and 64 inverse ones of 2^11, with 6% overlap.
   Prints the seconds that one second of data takes. */
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { CHANNELS = 64, SHORT = 1 << 11, LONG = 2 * CHANNELS * SHORT };

int main(void) {
  float *samples = fftwf_alloc_real(LONG);
  fftwf_complex *bins = fftwf_alloc_complex(LONG / 2 + 1);
  fftwf_complex *channels = fftwf_alloc_complex(LONG / 2);
  const int size[] = {SHORT};
  fftwf_plan plans[] = {
      fftwf_plan_dft_r2c_1d(LONG, samples, bins, FFTW_MEASURE),
      fftwf_plan_many_dft(1, size, CHANNELS, bins, NULL, 1, SHORT, channels, NULL, 1, SHORT, FFTW_BACKWARD, FFTW_MEASURE),
  };
  for (int i = 0; i < LONG; i++) samples[i] = (rand() & 3) - 1.5f;

  const int seconds = 4;
  struct timespec from, to;
  clock_gettime(CLOCK_MONOTONIC, &from);
  for (int left = seconds * 1.06 * 2 * 128e6 / LONG; left > 0; left--)
    for (int i = 0; i < 2; i++) fftwf_execute(plans[i]);
  clock_gettime(CLOCK_MONOTONIC, &to);
  printf("%.4f\n", (to.tv_sec - from.tv_sec + 1e-9 * (to.tv_nsec - from.tv_nsec)) / seconds);
}
