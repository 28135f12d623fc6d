#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Cell { long head; struct Cell *tail; } Cell;
typedef struct Tree { long key; struct Tree *less, *more; } Tree;

static Cell *cons(long head, Cell *tail) {
  Cell *cell = malloc(sizeof *cell);
  *cell = (Cell){head, tail};
  return cell;
}
static Cell *drop(Cell *list) { Cell *tail = list->tail; free(list); return tail; }
static void fell(Tree *tree) { if (tree) { fell(tree->less); fell(tree->more); free(tree); } }

static Cell *kept(Cell *list, bool (*wanted)(long, long), long context) {
  Cell *result = NULL;
  for (; list; list = drop(list))
    if (wanted(context, list->head)) result = cons(list->head, result);
  return result;
}
static bool indivisible(long divisor, long x) { return x % divisor != 0; }

static bool insert(Tree **place, long key) {
  while (*place && (*place)->key != key) place = key < (*place)->key ? &(*place)->less : &(*place)->more;
  if (*place) return false;
  *place = malloc(sizeof **place);
  **place = (Tree){key, NULL, NULL};
  return true;
}

int main(void) {
  long rounds, seed = 1, distinct = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  while (rounds--) {
    Cell *list = NULL;
    Tree *tree = NULL;
    for (long i = 0; i < 10000; i++) list = cons((seed = seed * 48271 % 2147483647) % 5000, list);
    for (long divisor = 2; divisor <= 5; divisor++) list = kept(list, indivisible, divisor);
    for (; list; list = drop(list)) distinct += insert(&tree, list->head);
    fell(tree);
  }
  printf("%ld\n", distinct);
}
