function [p, fp] = gauss_seidel(fun, x0, h, tol)
%GAUSS_SEIDEL Cyclic coordinate descent.
  p = x0(:);  old = Inf(size(p));  sweeps = 0;
  while norm(p - old) > tol && sweeps < 1e4
    old = p;  sweeps = sweeps + 1;
    for v = eye(numel(p))
      p = along(fun, p, v, h, tol);
    end
  end
  fp = fun(p);
end
