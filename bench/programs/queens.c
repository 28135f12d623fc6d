#include <stdbool.h>
#include <stdio.h>
#include <string.h>

typedef struct { long n, count; bool *column, *rising, *falling; } Board;

static void place(Board *b, long row) {
  if (row > b->n) { b->count++; return; }
  for (long c = 1; c <= b->n; c++)
    if (b->column[c] && b->rising[row + c] && b->falling[row - c]) {
      b->column[c] = b->rising[row + c] = b->falling[row - c] = false;
      place(b, row + 1);
      b->column[c] = b->rising[row + c] = b->falling[row - c] = true;
    }
}

static long solutions(long n) {
  bool column[n + 1], rising[2 * n + 1], falling[2 * n];
  memset(column, true, sizeof column);
  memset(rising, true, sizeof rising);
  memset(falling, true, sizeof falling);
  Board board = {n, 0, column, rising, falling + n};
  place(&board, 1);
  return board.count;
}

int main(void) {
  long n;
  if (scanf("%ld", &n) != 1) return 1;
  for (long size = n - 1; size <= n; size++) printf("%ld\n", solutions(size));
}
