#include <stdio.h>

int main(void) {
  long n;
  if (scanf("%ld", &n) != 1) return 1;
  const char *names[] = {"north", "east", "south", "west"};
  for (long i = 1; i <= n; i++) printf("%8ld  %s: %11.3f %ld\n", i, names[i % 4], i / 8.0, i * 37);
}
