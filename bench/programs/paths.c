#include <stdio.h>
#include <stdlib.h>

int main(void) {
  long n, total = 0;
  if (scanf("%ld", &n) != 1) return 1;
  long (*length)[n] = malloc(n * sizeof *length);
  for (long i = 1; i <= n; i++)
    for (long j = 1; j <= n; j++) length[i - 1][j - 1] = i == j ? 0 : 1 + (i * 31 + j * j * 17) % 1000;
  for (long k = 0; k < n; k++)
    for (long i = 0; i < n; i++)
      for (long j = 0; j < n; j++)
        if (length[i][k] + length[k][j] < length[i][j]) length[i][j] = length[i][k] + length[k][j];
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) total += length[i][j];
  printf("%ld\n", total);
}
