integer function negate(i)
  integer i
  negate = -i
  i = 0
end

integer*8 function mix(a, b)
  integer*4 a
  integer*8 b
  mix = a + b
end

real*16 function sum_reals(a, b, c)
  real*4 a
  real*8 b
  real*16 c
  sum_reals = a + b + c
end

real*4 function halve(x)
  real*4 x
  halve = x / 2
end

complex*16 function turn(z)
  complex*16 z
  turn = z * (0, 1)
end

complex*8 function turn_short(z)
  complex*8 z
  turn_short = z * (0, 1)
end

logical function differ(a, b)
  logical a, b
  differ = a .neqv. b
end

integer*8 function invert(bits)
  integer*8 bits
  invert = not(bits)
end

character function following(c)
  character c
  following = char(ichar(c) + 1)
end

subroutine join(first, n, second, both)
  character(*) first, second, both
  integer n
  both = first // repeat('-', n) // second
  first = 'spoilt'
end

subroutine bump(i, x, b)
  integer i
  real*8 x
  logical b
  i = i + 1
  x = 2 * x
  b = .not. b
end

subroutine number(a, m, n)
  integer m, n, a(m, n)
  forall (i = 1:m, j = 1:n) a(i, j) = a(i, j) + 10 * i + j
end

real*8 function corner(a, l, m, n)
  integer l, m, n
  real*8 a(l, m, n)
  corner = a(l, 1, n)
  a(l, 1, n) = -1
end

logical function same_place(a, first)
  real*8 a(*), first
  same_place = loc(a) == loc(first)
end

real*8 function twice(f, x)
  real*8, external :: f
  real*8 x
  twice = f(f(x))
end

integer function hand_all(f)
  integer, external :: f
  integer i
  character(3) buffer
  i = 5
  buffer = 'abc'
  hand_all = f(-1, 'text', .true., i, 7, buffer)
  hand_all = hand_all + i + index(buffer, 'Z')
end

subroutine say(text)
  character(*) text
  print '(a)', text
end

module scales
  real*8 :: factor = 3
contains
  real*8 function scaled(x)
    real*8 x
    scaled = factor * x
  end
end
