#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long n, *order, *work, most, total;
static void swap(long *a, long *b) { long t = *a; *a = *b; *b = t; }

static void permute(long k) {
  if (k == 1) {
    memcpy(work, order, n * sizeof *work);
    long flips = 0;
    for (long top; (top = work[0]) != 1; flips++)
      for (long i = 0; i < top / 2; i++) swap(&work[i], &work[top - 1 - i]);
    total += flips;
    if (flips > most) most = flips;
  } else {
    for (long i = 0; i < k; i++) {
      permute(k - 1);
      swap(&order[k & 1 ? 0 : i], &order[k - 1]);
    }
  }
}

int main(void) {
  if (scanf("%ld", &n) != 1) return 1;
  order = malloc(n * sizeof *order);
  work = malloc(n * sizeof *work);
  for (long i = 0; i < n; i++) order[i] = i + 1;
  permute(n);
  printf("%ld %ld\n", most, total);
}
