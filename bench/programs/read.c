#include <math.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  long n, i, sum = 0, letters = 0;
  double x, total = 0;
  char rest[256];
  if (scanf("%ld", &n) != 1) return 1;
  while (n--) {
    if (scanf("%ld%lf", &i, &x) != 2 || !fgets(rest, sizeof rest, stdin)) return 1;
    sum += i; total += x; letters += strlen(rest) - 1;
  }
  printf("%ld %ld %ld\n", sum, lround(total), letters);
}
