function [p, fp] = davies_swann_campey(fun, x0, h, tol)
%DAVIES_SWANN_CAMPEY Line searches along orthonormal directions, turned every sweep.
  p = x0(:);  n = numel(p);  V = eye(n);  t = zeros(n, 1);
  for sweep = 1:2000
    for k = 1:n
      [p, t(k)] = along(fun, p, V(:, k), h, tol);
    end
    if norm(t) <= tol, break; end
    [Q, R] = qr(V * diag(t) * tril(ones(n)));
    V = Q * diag(1 - 2 * (diag(R) < 0));
    h = min(h, norm(t));
  end
  fp = fun(p);
end
