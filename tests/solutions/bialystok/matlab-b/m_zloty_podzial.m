function err = m_zloty_podzial(F, lo, hi, N)
  %M_ZLOTY_PODZIAL Golden section with one new evaluation per step.
  r = (3 - sqrt(5)) / 2;
  p = lo + [r; 1 - r] * (hi - lo);
  v = [F(p(1)); F(p(2))];
  err = zeros(N, 1);
  disp('   k   midpoint   width');
  for k = 1:N
    if v(1) > v(2)
      lo = p(1);
      p = [p(2); hi - r * (hi - lo)];
      v = [v(2); F(p(2))];
    else
      hi = p(2);
      p = [lo + r * (hi - lo); p(1)];
      v = [F(p(1)); v(1)];
    end
    err(k) = hi - lo;
    disp(num2str([k, (lo + hi) / 2, err(k)], 10));
  end
end
