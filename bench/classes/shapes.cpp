#include <cstdio>
#include <memory>
#include <vector>

struct Shape {
    long label;
    explicit Shape(long label) : label(label) {}
    virtual ~Shape() = default;
    virtual long area() const { return 0; }
    virtual void grow(long) {}
};

struct Square : Shape {
    long side;
    Square(long label, long side) : Shape(label), side(side) {}
    long area() const override { return side * side; }
    void grow(long by) override { side += by; }
};

struct Oblong : Shape {
    long height, width = 1;
    Oblong(long label, long height) : Shape(label), height(height) {}
    long area() const override { return width * height; }
    void grow(long by) override { width += by; }
};

struct Wedge : Oblong {
    using Oblong::Oblong;
    long area() const override { return width * height / 2; }
};

static std::unique_ptr<Shape> make(long n) {
    switch (n % 3) {
    case 0: return std::make_unique<Square>(n, n % 7);
    case 1: return std::make_unique<Oblong>(n, n % 5);
    default: return std::make_unique<Wedge>(n, n % 11);
    }
}

int main() {
    long rounds, total = 0;
    if (std::scanf("%ld", &rounds) != 1) return 1;
    std::vector<std::unique_ptr<Shape>> table;
    for (long i = 1; i <= 1000; i++) table.push_back(make(i));
    for (long round = 1; round <= rounds; round++)
        for (long i = 1; i <= 1000; i++) {
            auto &shape = table[i - 1];
            if ((i + round) % 4 == 0) shape = make(i + round);
            shape->grow(2);
            total += shape->area() + shape->label;
        }
    std::printf("%ld\n", total);
}
