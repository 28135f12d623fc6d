real*8 function weigh(x, n)
  real*8 x
  integer n
  weigh = x * n
end

real(c_double) function weigh_values(x, n) bind(c)
  use iso_c_binding
  real(c_double), value :: x
  integer(c_int), value :: n
  weigh_values = x * n
end
