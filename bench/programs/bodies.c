#include <math.h>
#include <stdio.h>

typedef struct { double x, y, z; } Vector;
typedef struct { Vector place, speed; double mass; } Body;
static Vector add(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vector subtract(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vector scale(Vector a, double k) { return (Vector){a.x * k, a.y * k, a.z * k}; }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

static void advance(Body *bodies, long count, double time) {
  for (long i = 0; i < count; i++) {
    Body *a = &bodies[i];
    for (long j = i + 1; j < count; j++) {
      Body *b = &bodies[j];
      Vector d = subtract(a->place, b->place);
      double square = dot(d, d) + 0.01, pull = time / (square * sqrt(square));
      a->speed = subtract(a->speed, scale(d, b->mass * pull));
      b->speed = add(b->speed, scale(d, a->mass * pull));
    }
  }
  for (long i = 0; i < count; i++) bodies[i].place = add(bodies[i].place, scale(bodies[i].speed, time));
}

int main(void) {
  long steps;
  if (scanf("%ld", &steps) != 1) return 1;
  Body bodies[12];
  for (long i = 1; i <= 12; i++) bodies[i - 1] = (Body){{i, i * i % 7, i % 3}, {0, 0, 0}, 1 + i / 4.0};
  while (steps--) advance(bodies, 12, 1e-6);
  double energy = 0;
  for (long i = 0; i < 12; i++) energy += bodies[i].mass * dot(bodies[i].speed, bodies[i].speed);
  printf("%ld\n", (long)floor(energy * 1e6));
}
