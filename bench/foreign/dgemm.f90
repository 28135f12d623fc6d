program multiply
  real*8, allocatable :: a(:, :), b(:, :), c(:, :)
  real*8 :: total = 0
  read *, n
  allocate (a(n, n), b(n, n), c(n, n))
  do j = 1, n
    do i = 1, n
      a(i, j) = mod(i + 2 * j, 7) + 1
      b(i, j) = mod(3 * i + j, 5) + 1
    end do
  end do
  call dgemm('N', 'N', n, n, n, 1d0, a, n, b, n, 0d0, c, n)
  do i = 1, n
    total = total + i * c(i, mod(i, 9) + 1)
  end do
  print '(i0)', int(total, 8)
end
