function err = m_Davidon(F, dF, lo, hi, N)
  %M_DAVIDON Cubic interpolation in closed form.
  err = zeros(N, 1);
  for k = 1:N
    x = cubic_min(lo, hi, F(lo), F(hi), dF(lo), dF(hi));
    s = dF(x);
    if s > 0, hi = x; else, lo = x; end
    err(k) = abs(s);
    disp(num2str([k, x, F(x), err(k)], 10));
  end
end

function x = cubic_min(a, b, fa, fb, sa, sb)
  z = 3 * (fa - fb) / (b - a) + sa + sb;
  w = sqrt(max(z^2 - sa * sb, 0));
  x = b - (b - a) * (sb + w - z) / (sb - sa + 2 * w);
  if ~isfinite(x), x = a; end
end
