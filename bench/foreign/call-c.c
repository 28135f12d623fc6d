#include <stdio.h>

double weigh_values(double x, int n);

int main(void) {
    long n;
    double total = 0;
    if (scanf("%ld", &n) != 1) return 1;
    for (long i = 1; i <= n; i++) total += weigh_values(0.5, i % 1024);
    printf("%.0f\n", total);
}
