#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 65521 };
typedef struct Entry { char *key; long count; struct Entry *next; } Entry;
static Entry *table[BUCKETS];
static long distinct, seed = 1;

static long hash(const char *s) {
  long h = 0;
  for (; *s; s++) h = (h * 31 + *s) % BUCKETS;
  return h;
}

static long *counter(const char *key) {
  Entry **bucket = &table[hash(key)], *entry = *bucket;
  while (entry && strcmp(entry->key, key) != 0) entry = entry->next;
  if (!entry) {
    distinct++;
    entry = malloc(sizeof *entry);
    *entry = (Entry){strdup(key), 0, *bucket};
    *bucket = entry;
  }
  return &entry->count;
}

static long below(long n) { return (seed = seed * 48271 % 2147483647) % n; }

int main(void) {
  long n, most = 0;
  if (scanf("%ld", &n) != 1) return 1;
  while (n--) {
    char word[8];
    long length = 3 + below(4);
    for (long i = 0; i < length; i++) word[i] = 'a' + below(6);
    word[length] = 0;
    long count = ++*counter(word);
    if (count > most) most = count;
  }
  printf("%ld %ld\n", distinct, most);
}
