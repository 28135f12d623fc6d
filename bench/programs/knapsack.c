#include <stdio.h>
#include <stdlib.h>

int main(void) {
  long rounds, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  long capacity = 4000 + rounds % 2;
  size_t bytes = (capacity + 1) * sizeof(long);
  long *best = malloc(bytes), *ways = malloc(bytes), *sums = malloc(bytes);
  for (long round = 1; round <= rounds; round++) {
    for (long c = 0; c <= capacity; c++) { best[c] = 0; ways[c] = c == 0; }
    for (long item = 1; item <= 40; item++) {
      long weight = 20 + (item * 37 + round) % 200, worth = 1 + item * item % 91, sum = 0;
      for (long c = capacity; c >= weight; c--)
        if (best[c - weight] + worth > best[c]) best[c] = best[c - weight] + worth;
      if (item <= 8)
        for (long c = weight; c <= capacity; c++) ways[c] += ways[c - weight];
      for (long c = 0; c <= capacity; c++) sums[c] = best[c] + ways[c];
      for (long c = 0; c <= capacity; c++) sum += sums[c];
      total = (total + sum) % 1000000007;
    }
  }
  printf("%ld\n", total);
}
