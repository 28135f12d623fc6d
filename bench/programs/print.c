#include <stdio.h>

int main(void) {
  long n;
  if (scanf("%ld", &n) != 1) return 1;
  for (long i = 1; i <= n; i++) printf("%8ld squared is %ld, an eighth %.3f%c\n", i, i * i, 1 + i / 8.0, i & 1 ? 'T' : 'F');
}
