#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void relax(long n, double old[n][n], double new[n][n]) {
  for (long i = 1; i < n - 1; i++)
    for (long j = 1; j < n - 1; j++) new[i][j] = (old[i - 1][j] + old[i + 1][j] + old[i][j - 1] + old[i][j + 1]) / 4;
}

static double dot(long n, const double *a, const double *b, long stride) {
  double sum = 0;
  for (long i = 0; i < n; i++) sum += a[i] * b[i * stride];
  return sum;
}

int main(void) {
  long rounds;
  if (scanf("%ld", &rounds) != 1) return 1;
  long n = 101 + rounds % 2;
  double (*even)[n] = malloc(n * sizeof *even), (*odd)[n] = malloc(n * sizeof *odd), total = 0;
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) even[i][j] = odd[i][j] = i == 0 ? 100 : 1;
  while (rounds--) { relax(n, even, odd); relax(n, odd, even); }
  for (long i = 0; i < n; i++) total += dot(n, even[i], &odd[0][i], n);
  printf("%ld\n", (long)floor(total));
}
