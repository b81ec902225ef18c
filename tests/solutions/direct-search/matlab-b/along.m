function [p, t] = along(fun, p, v, h, tol)
%ALONG Move the column P to the minimum of FUN on the line P + t*V.
  g = @(t) fun(p + t * v);
  g0 = g(0);
  h = h / norm(v);
  opts = struct('TolX', 1e-3 * tol / norm(v), 'Display', 'off');
  [t, gt] = fminbnd(g, uphill(g, g0, -h), uphill(g, g0, h), opts);
  if gt >= g0, t = 0; end
  p = p + t * v;
end

function t = uphill(g, last, t)
  value = g(t);
  while value < last
    last = value;  t = 2.5 * t;  value = g(t);
  end
end
