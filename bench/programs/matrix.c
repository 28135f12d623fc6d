#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void multiply(long n, const double *a, const double *b, double *c) {
  for (long i = 0; i < n; i++) {
    for (long j = 0; j < n; j++) c[i * n + j] = 0;
    for (long k = 0; k < n; k++)
      for (long j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
  }
}

int main(void) {
  long n;
  if (scanf("%ld", &n) != 1) return 1;
  size_t bytes = n * n * sizeof(double);
  double *a = malloc(bytes), *term = malloc(bytes), *sum = malloc(bytes), *product = malloc(bytes);
  for (long i = 1; i <= n; i++)
    for (long j = 1; j <= n; j++) a[(i - 1) * n + j - 1] = (double)((i * 7 + j * 3) % 11) / (5 * n);
  memcpy(term, a, bytes);
  memcpy(sum, a, bytes);
  for (long k = 2; k <= 12; k++) {
    multiply(n, term, a, product);
    for (long i = 0; i < n * n; i++) term[i] = product[i] / k;
    for (long i = 0; i < n * n; i++) sum[i] += term[i];
  }
  double trace = 0;
  for (long i = 0; i < n; i++) trace += sum[i * n + i];
  printf("%ld\n", (long)floor(trace * 1e9));
}
