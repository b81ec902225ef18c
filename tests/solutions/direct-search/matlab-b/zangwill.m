function [p, fp] = zangwill(fun, x0, h, tol)
%ZANGWILL Powell cycles, each preceded by a move along a coordinate axis.
  n = numel(x0);  V = eye(n);  E = eye(n);
  p = along(fun, x0(:), V(:, end), h, tol);
  misses = 0;  searches = 0;
  while misses < n && searches < 5000
    [q, t] = along(fun, p, E(:, 1), h, tol);
    E = circshift(E, -1, 2);  searches = searches + 1;
    if abs(t) <= tol
      misses = misses + 1;
    else
      misses = 0;
      [p, V] = powell_cycle(fun, p, q, V, h, tol);
    end
  end
  fp = fun(p);
end

function [q, V] = powell_cycle(fun, p, q, V, h, tol)
  for v = V
    q = along(fun, q, v, h, tol);
  end
  V = [V(:, 2:end), q - p];
  q = along(fun, q, V(:, end), h, tol);
end
