#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { SIZE = 96 };

static void next(bool old[SIZE][SIZE], bool new[SIZE][SIZE]) {
  for (long i = 0; i < SIZE; i++)
    for (long j = 0; j < SIZE; j++) {
      long around = 0;
      for (long di = -1; di <= 1; di++)
        for (long dj = -1; dj <= 1; dj++)
          if ((di != 0 || dj != 0) && old[(i + di + SIZE) % SIZE][(j + dj + SIZE) % SIZE]) around++;
      new[i][j] = around == 3 || (around == 2 && old[i][j]);
    }
}

int main(void) {
  long generations, alive = 0;
  if (scanf("%ld", &generations) != 1) return 1;
  bool world[SIZE][SIZE], new[SIZE][SIZE];
  for (long i = 0; i < SIZE; i++)
    for (long j = 0; j < SIZE; j++) world[i][j] = (i * i + j * 5 + i * j) % 7 < 3;
  while (generations--) {
    next(world, new);
    memcpy(world, new, sizeof world);
    for (long i = 0; i < SIZE; i++) alive += world[i][i];
  }
  printf("%ld\n", alive);
}
