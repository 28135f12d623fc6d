#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* C's own complex product also looks for infinities, which would slow this twin down. */
typedef struct { double re, im; } Complex;
static Complex times(Complex a, Complex b) { return (Complex){a.re * b.re - a.im * b.im, a.im * b.re + a.re * b.im}; }

static void transform(Complex *a, long n, long direction) {
  for (long i = 1, j = 0; i < n; i++) {
    long bit = n / 2;
    for (; j >= bit; bit /= 2) j -= bit;
    j += bit;
    if (i < j) { Complex t = a[i]; a[i] = a[j]; a[j] = t; }
  }
  for (long half = 1; half < n; half *= 2) {
    double angle = direction * M_PI / half;
    Complex step = {cos(angle), sin(angle)};
    for (long start = 0; start < n; start += 2 * half) {
      Complex w = {1, 0};
      for (long k = start; k < start + half; k++) {
        Complex u = a[k], v = times(a[k + half], w);
        a[k] = (Complex){u.re + v.re, u.im + v.im};
        a[k + half] = (Complex){u.re - v.re, u.im - v.im};
        w = times(w, step);
      }
    }
  }
}

int main(void) {
  long rounds, n = 1 << 12;
  if (scanf("%ld", &rounds) != 1) return 1;
  Complex *signal = malloc(n * sizeof *signal);
  for (long i = 0; i < n; i++) signal[i] = (Complex){i % 17, i % 5};
  while (rounds--) {
    transform(signal, n, 1);
    transform(signal, n, -1);
    for (long i = 0; i < n; i++) signal[i] = (Complex){signal[i].re * (1.0 / n), signal[i].im * (1.0 / n)};
  }
  double sum = 0;
  for (long i = 0; i < n; i++) sum += signal[i].re + signal[i].im;
  printf("%ld\n", lround(sum));
}
