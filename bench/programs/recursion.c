#include <stdio.h>

static long fibonacci(long n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static long takeuchi(long x, long y, long z) {
  return y < x ? takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y)) : z;
}
static long ackermann(long m, long n) {
  return m == 0 ? n + 1 : n == 0 ? ackermann(m - 1, 1) : ackermann(m - 1, ackermann(m, n - 1));
}

int main(void) {
  long n;
  if (scanf("%ld", &n) != 1) return 1;
  printf("%ld %ld %ld\n", fibonacci(n + 27), takeuchi(3 * n, 2 * n, n), ackermann(3, n - 2));
}
