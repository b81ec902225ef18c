function [p, fp] = powell_1(fun, x0, h, tol)
%POWELL_1 Conjugate directions, not normalised; a stall is checked along the axes.
  p = x0(:);  n = numel(p);  V = eye(n);
  for cycle = 1:2000
    origin = p;
    for v = V
      p = along(fun, p, v, h, tol);
    end
    shift = p - origin;
    if norm(shift) > tol
      V = [V(:, 2:end), shift];
      p = along(fun, p, shift, h, tol);
    elseif isequal(V, eye(n))
      break
    else
      V = eye(n);
    end
  end
  fp = fun(p);
end
