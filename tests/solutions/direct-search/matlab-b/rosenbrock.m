function [p, fp] = rosenbrock(fun, x0, h0, tol)
%ROSENBROCK A stage ends once every direction has had a success and then a failure.
  p = x0(:);  fp = fun(p);  n = numel(p);
  V = eye(n);  h = repmat(h0, n, 1);
  [gone, won, lost] = deal(zeros(n, 1));
  while norm(h) > 0.01 * tol
    for k = 1:n
      q = p + h(k) * V(:, k);  fq = fun(q);
      if fq < fp
        p = q;  fp = fq;
        gone(k) = gone(k) + h(k);  won(k) = 1;
        h(k) = 3 * h(k);
      else
        lost(k) = won(k);
        h(k) = -0.5 * h(k);
      end
    end
    if all(lost)
      V = turn(V, gone);
      h = abs(h);
      [gone, won, lost] = deal(zeros(n, 1));
    end
  end
end

function Q = turn(V, gone)
  [Q, R] = qr(V * diag(gone) * tril(ones(numel(gone))));
  Q = Q * diag(1 - 2 * (diag(R) < 0));
end
