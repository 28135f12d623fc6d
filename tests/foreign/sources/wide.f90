integer*8 function total(a, n, doubled)
  integer*8 n, a(n)
  logical*8 doubled
  total = merge(2, 1, doubled) * sum(a)
end
