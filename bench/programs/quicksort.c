#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static void sort(long *a, long n, bool (*before)(long, long)) {
  if (n <= 1) return;
  long pivot = a[(n - 1) / 2], i = 0, j = n - 1;
  while (i <= j) {
    while (before(a[i], pivot)) i++;
    while (before(pivot, a[j])) j--;
    if (i <= j) { long t = a[i]; a[i++] = a[j]; a[j--] = t; }
  }
  sort(a, j + 1, before);
  sort(a + i, n - i, before);
}

static bool by_ending(long a, long b) { return a % 65536 < b % 65536; }
static bool greater(long a, long b) { return a > b; }

int main(void) {
  long n, seed = 1;
  if (scanf("%ld", &n) != 1) return 1;
  long *numbers = malloc(n * sizeof *numbers);
  for (long i = 0; i < n; i++) numbers[i] = seed = seed * 48271 % 2147483647;
  sort(numbers, n, by_ending);
  printf("%ld\n", numbers[n / 3 - 1] % 65536);
  sort(numbers, n, greater);
  printf("%ld\n", numbers[n / 3 - 1]);
}
