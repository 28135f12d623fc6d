#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  long rounds, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  for (long round = 1; round <= rounds; round++) {
    long n = 500000 + round;
    bool *prime = malloc(n + 1);
    for (long i = 2; i <= n; i++) prime[i] = true;
    for (long i = 2; i * i <= n; i++)
      if (prime[i])
        for (long j = i * i; j <= n; j += i) prime[j] = false;
    for (long i = 2; i <= n; i++)
      if (prime[i]) total++;
    free(prime);
  }
  printf("%ld\n", total);
}
