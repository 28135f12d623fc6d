#include <stdio.h>
#include <stdlib.h>

static long min(long a, long b) { return a < b ? a : b; }

static long distance(const char *s, long m, const char *t, long n) {
  long (*d)[n + 1] = malloc((m + 1) * sizeof *d);
  for (long i = 0; i <= m; i++) d[i][0] = i;
  for (long j = 0; j <= n; j++) d[0][j] = j;
  for (long i = 1; i <= m; i++)
    for (long j = 1; j <= n; j++)
      d[i][j] = min(min(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (s[i - 1] == t[j - 1] ? 0 : 1));
  long result = d[m][n];
  free(d);
  return result;
}

static long seed = 1;
static char *text(long length) {
  char *s = malloc(length);
  for (long i = 0; i < length; i++) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    s[i] = 'a' + seed / 65536 % 4;
  }
  return s;
}

int main(void) {
  long rounds, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  while (rounds--) {
    char *s = text(300), *t = text(320);
    total += distance(s, 300, t, 320);
    free(s);
    free(t);
  }
  printf("%ld\n", total);
}
