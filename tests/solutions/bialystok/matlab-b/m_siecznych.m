function err = m_siecznych(F, dF, lo, hi, N)
  %M_SIECZNYCH Chords of the derivative over a bracket.
  p = [lo; hi];
  s = [dF(lo); dF(hi)];
  err = zeros(N, 1);
  for k = 1:N
    x = (p(1) * s(2) - p(2) * s(1)) / diff(s);
    slope = dF(x);
    side = 1 + (slope >= 0);
    p(side) = x;
    s(side) = slope;
    err(k) = abs(slope);
    disp(num2str([k, x, F(x), err(k)], 10));
  end
end
