#include <stdio.h>
#include <stdlib.h>

typedef struct { long distance, place; } Stop;
typedef struct { Stop *stops; long room, size; } Queue;

static void push(Queue *q, Stop stop) {
  if (q->size == q->room) q->stops = realloc(q->stops, ((q->room = 2 * q->size + 4) + 1) * sizeof stop);
  long i = ++q->size;
  for (; i > 1 && q->stops[i / 2].distance > stop.distance; i /= 2) q->stops[i] = q->stops[i / 2];
  q->stops[i] = stop;
}

static Stop pop(Queue *q) {
  Stop first = q->stops[1], last = q->stops[q->size];
  long size = --q->size, i = 1;
  for (;;) {
    long child = 2 * i;
    if (child < size && q->stops[child + 1].distance < q->stops[child].distance) child++;
    if (child > size || q->stops[child].distance >= last.distance) break;
    q->stops[i] = q->stops[child];
    i = child;
  }
  q->stops[i] = last;
  return first;
}

enum { N = 20000 };
static Stop *roads[N];
static long best[N];

int main(void) {
  long rounds, seed = 1, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  for (long i = 0; i < N; i++) {
    roads[i] = malloc(4 * sizeof(Stop));
    for (long k = 0; k < 4; k++) {
      seed = seed * 48271 % 2147483647;
      roads[i][k] = (Stop){1 + seed % 97, seed / 97 % N};
    }
  }
  for (long start = 0; start < rounds; start++) {
    for (long i = 0; i < N; i++) best[i] = 1000000;
    Queue q = {0};
    best[start] = 0;
    push(&q, (Stop){0, start});
    while (q.size > 0) {
      Stop here = pop(&q);
      if (here.distance != best[here.place]) continue;
      total += here.distance;
      for (long k = 0; k < 4; k++) {
        long distance = here.distance + roads[here.place][k].distance, there = roads[here.place][k].place;
        if (distance < best[there]) push(&q, (Stop){best[there] = distance, there});
      }
    }
    free(q.stops);
  }
  printf("%ld\n", total);
}
