#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long *merge(const long *a, long m, const long *b, long n) {
  long *c = malloc((m + n) * sizeof *c);
  for (long i = 0, j = 0, k = 0; k < m + n; k++) c[k] = j >= n || (i < m && a[i] <= b[j]) ? a[i++] : b[j++];
  return c;
}

/* A row of one element is its own result. */
static long *sorted(long *a, long n) {
  if (n < 2) return a;
  long half = n / 2, *left = sorted(a, half), *right = sorted(a + half, n - half);
  long *c = merge(left, half, right, n - half);
  if (half > 1) free(left);
  if (n - half > 1) free(right);
  return c;
}

static bool has(const long *a, long n, long x) {
  if (n < 1) return false;
  long middle = (n + 1) / 2;
  if (a[middle - 1] == x) return true;
  return x < a[middle - 1] ? has(a, middle - 1, x) : has(a + middle, n - middle, x);
}

int main(void) {
  long n, seed = 1, found = 0;
  if (scanf("%ld", &n) != 1) return 1;
  long *numbers = malloc(n * sizeof *numbers);
  for (long i = 0; i < n; i++) numbers[i] = (seed = seed * 48271 % 2147483647) % (4 * n);
  numbers = sorted(numbers, n);
  for (long x = 1; x <= n; x++) found += has(numbers, n, 3 * x);
  printf("%ld %ld\n", found, numbers[n / 2 - 1]);
}
