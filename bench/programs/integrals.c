#include <math.h>
#include <stdio.h>

static double simpson(double (*f)(void *, double), void *context, double a, double b, long n) {
  double h = (b - a) / n, sum = f(context, a) + f(context, b);
  for (long i = 1; i < n; i++) sum += (i & 1 ? 4 : 2) * f(context, a + i * h);
  return sum * h / 3;
}

typedef struct { double (*f)(long, double, double); long k, n; double side, x; } Square;
static double point(void *context, double y) { Square *s = context; return s->f(s->k, s->x, y); }
static double strip(void *context, double x) {
  Square s = *(Square *)context;
  s.x = x;
  return simpson(point, &s, 0, s.side, s.n);
}
static double over_square(double (*f)(long, double, double), long k, double side, long n) {
  return simpson(strip, &(Square){f, k, n, side, 0}, 0, side, n);
}

static double parabola(long k, double x, double y) { return x * x * k + y; }
static double hyperbola(long k, double x, double y) { return 1 / (k + x * y); }

int main(void) {
  long n;
  if (scanf("%ld", &n) != 1) return 1;
  double total = 0;
  for (long k = 1; k <= 4; k++) {
    total += over_square(parabola, k, 2, n);
    total += over_square(hyperbola, k, 1, n);
  }
  printf("%ld\n", lround(total * 1e6));
}
