function [p, fp] = powell_2(fun, x0, h, tol)
%POWELL_2 Conjugate directions with the determinant computed directly.
  p = x0(:);  n = numel(p);  V = eye(n);  t = zeros(n, 1);
  for cycle = 1:1e4
    origin = p;
    for k = 1:n
      [p, t(k)] = along(fun, p, V(:, k), h, tol);
    end
    if norm(p - origin) <= tol, break; end
    [~, s] = max(abs(t));
    W = V;  W(:, s) = (p - origin) / norm(p - origin);
    p = along(fun, p, W(:, s), h, tol);
    if abs(det(W)) >= 0.8, V = W; end
  end
  fp = fun(p);
end
