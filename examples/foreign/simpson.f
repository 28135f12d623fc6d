C     Simpson's rule for F from A to B, on 2 N intervals.
      DOUBLE PRECISION FUNCTION SIMPSN(F, A, B, N)
      DOUBLE PRECISION F, A, B, H, X
      INTEGER N, I
      EXTERNAL F
      H = (B - A) / N
      SIMPSN = 0
      DO I = 0, N - 1
         X = A + I * H
         SIMPSN = SIMPSN + H / 6 * (F(X) + 4 * F(X + H / 2) + F(X + H))
      END DO
      END
