#include <stdio.h>
#include <stdlib.h>

typedef struct Node { struct Node *left, *right; } Node;

static Node *grow(long depth) {
  Node *node = malloc(sizeof *node);
  node->left = depth ? grow(depth - 1) : NULL;
  node->right = depth ? grow(depth - 1) : NULL;
  return node;
}
static long count(Node *tree) { return tree->left ? 1 + count(tree->left) + count(tree->right) : 1; }
static void fell(Node *tree) {
  if (tree->left) { fell(tree->left); fell(tree->right); }
  free(tree);
}

int main(void) {
  long deepest;
  if (scanf("%ld", &deepest) != 1) return 1;
  Node *lasting = grow(deepest);
  for (long depth = 4; depth <= deepest; depth += 4) {
    long total = 0;
    for (long i = 0; i < 1L << (deepest - depth + 4); i++) {
      Node *tree = grow(depth);
      total += count(tree);
      fell(tree);
    }
    printf("%ld\n", total);
  }
  printf("%ld\n", count(lasting));
}
